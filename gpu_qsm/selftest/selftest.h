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
    /// Over all outcomes, fidelities and entries of matrices. A wrong outcome gives at least 1, and so does a NaN.
    double largest_difference = 0;

    [[nodiscard]] bool passed() const { return largest_difference <= tolerance; }
};

/// Runs the same seeded scripts every time, on back ends from `make` and on the oracle. Their errors are thrown.
std::vector<SelftestRow> selftest(const std::function<std::unique_ptr<Backend>()>& make);

}  // namespace herald::qsm
