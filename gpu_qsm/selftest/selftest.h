#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

/// How one kind of work on a back end compared with the oracle.
struct SelftestRow {
    static constexpr double tolerance = 1e-9;

    std::string_view check;
    Formalism formalism{};
    std::uint64_t operations = 0;
    /// The largest error in any outcome, fidelity or entry of a matrix. A wrong outcome or a NaN gives at least 1.
    double largest_difference = 0;

    [[nodiscard]] bool passed() const { return largest_difference <= tolerance; }
};

/// Runs a fixed set of scripts on back ends from `make` and on the oracle, and returns a row for each kind of work and
/// formalism. A wrong answer shows in its row; an error of a back end is thrown.
std::vector<SelftestRow> selftest(const std::function<std::unique_ptr<Backend>()>& make);

}  // namespace herald::qsm
