#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "herald/gpu_qsm/backend/large/resolved_task.h"
#include "herald/gpu_qsm/backend/large/tile_gate.h"

// A pass cuts the state into tiles, each of which is all entries that differ only in some bits of their index. It
// copies a tile to where it stays in the second-level cache, runs all gates that need only those bits, and copies it
// back. Within the tile, a group of gates does the same, in place, with parts that stay in the first-level cache.
//
// A tile is made of lines of 8 numbers. No gate acts within a line: an exchange first trades a bit that it needs for
// one that it does not. So every kernel is plain arithmetic on whole vectors, whatever their width.

namespace herald::qsm::large {

inline constexpr unsigned line_bits = 3;
inline constexpr std::uint32_t line_size = 1U << line_bits;

/// The sizes for cache blocking, as base-2 logarithms. They decide the order of gates and so the last bits of results,
/// which is why they do not follow the machine's caches.
struct Blocking {
    unsigned least_bits = 13;  ///< A shorter vector is not worth a plan, and is swept once for each step.
    unsigned tile_bits = 16;
    unsigned run_bits = 5;    ///< A tile is made of runs of neighbours at least this long.
    unsigned group_bits = 8;  ///< The lines in a group's part.
};

/// One gate or exchange. All numbers here and in a `GateGroup` are offsets in a tile, which add up.
struct Sweep {
    const TileGate* gate = nullptr;     ///< Null for an exchange.
    std::uint32_t lane = 0;             ///< The bit of a place within a line that an exchange trades.
    std::vector<std::uint32_t> rows;    ///< The line of each row of the matrix, or the two lines of the exchange.
    std::vector<std::uint32_t> blocks;  ///< Where it is applied in a part.
};

/// Sweeps that run together on one part of a tile after another. `parts` has the offset of each part.
struct GateGroup {
    std::vector<std::uint32_t> parts;
    std::vector<Sweep> sweeps;
};

/// Where lines lie in a vector and in a tile. A line's place is that of its tile, an outer and an inner entry, combined
/// by exclusive or in the vector and by addition in the tile.
struct AddressMap {
    struct Places {
        std::vector<std::uint32_t> vector;
        std::vector<std::uint32_t> tile;
    };
    std::vector<std::uint32_t> tiles;
    Places outer;
    Places inner;

    [[nodiscard]] std::size_t numbers() const {
        return tiles.size() * outer.tile.size() * inner.tile.size() * line_size;
    }
};

/// One trip over the state: each tile is gathered by `in`, taken through the groups, and scattered by `out`.
struct Pass {
    AddressMap in;
    std::vector<GateGroup> groups;
    AddressMap out;
    std::uint32_t tile_size = 0;  ///< The numbers in a tile, including its padding.
};

/// Says which entries of the vector are needed after the last gate, and where they should lie.
struct OutputLayout {
    std::uint32_t mask = 0;  ///< Entries whose index has other bits are left in any condition.
    bool packed = false;     ///< Whether the last pass moves the rest together. They must fill a line.
};

/// Plans at least one pass. The first reads `source`, and each later one reads what the one before wrote. Every gate
/// must leave at least `line_bits` of the index bits alone. The passes point into `gates`, which must outlive them.
std::vector<Pass> plan_passes(const InputVector& source, const std::vector<TileGate>& gates, OutputLayout wanted,
                              const Blocking& blocking);

/// The numbers that a sparse kernel sets aside for each of a gate's `inputs`.
inline constexpr std::size_t staged_size = std::size_t{4} * line_size;

/// One thread's view of a pass. All addresses are aligned for any vector.
struct TileWork {
    const Pass& pass;
    const InputVector& source;
    double* target;
    double* tile;    ///< `pass.tile_size` numbers.
    double* staged;  ///< `staged_size` numbers for each input of the widest gate.
};

/// Takes one of the tiles through the pass, with the best instruction set of this processor.
void run_tile(const TileWork& work, std::size_t index);

}  // namespace herald::qsm::large
