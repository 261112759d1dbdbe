#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "herald/gpu_qsm/backend/large/resolved_task.h"

namespace herald::qsm::large {

/// Gates are not fused into one on more bits than this.
inline constexpr unsigned max_product_bits = 4;

/// Rotations mix the Pauli coefficients of a qubit in threes.
inline constexpr std::size_t band_rows = 3;

/// The routines that can apply a gate to a tile.
enum class Kernel : std::uint8_t {
    real_2,     ///< A dense real matrix of 2 rows. `weights` holds it column by column.
    real_4,     ///< The same, of 4 rows.
    complex_4,  ///< The same, with a, b - a and -(a + b) for each entry a + ib. The top bit tells the parts apart.
    sparse,     ///< Any matrix, a row at a time.
    banded,     ///< Any matrix, in bands of rows that share their columns.
};

/// A matrix on some bits of a state's index, laid out for the kernel that suits it best.
struct TileGate {
    std::uint32_t mask = 0;           ///< The bits acted on. The lowest is bit 0 of a row's or column's number.
    std::uint32_t conflict_mask = 0;  ///< Gates that have none of these bits in common commute.
    Kernel kernel = Kernel::sparse;
    std::vector<double> weights;  ///< For the sparse kernels, one for each of `columns` and each row of its band.

    std::vector<std::uint32_t> inputs;   ///< The columns that a sparse kernel reads.
    std::vector<std::uint32_t> outputs;  ///< The rows that it writes, band after band, perhaps one several times.
    std::vector<std::uint32_t> columns;  ///< Places in `inputs`, band after band.
    std::vector<std::uint32_t> ends;     ///< Where each band's `columns` end.
};

/// Returns the gates of a task's local steps, for a vector of `size` numbers. Noise is drawn first, and gates are then
/// multiplied together where that makes less work.
std::vector<TileGate> fused_gates(const ResolvedTask& task, std::uint32_t size);

}  // namespace herald::qsm::large
