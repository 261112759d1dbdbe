#pragma once

#include <cstdint>
#include <vector>

#include "herald/tools/bench/qsm/figures.h"

namespace herald::bench {

/// The timed windows of one case.
struct Timings {
    std::vector<double> window_s;
    std::uint64_t operations = 0;
    std::uint64_t bytes = 0;
    /// The QSM's counters over a typical share of those windows.
    qsm::Counters counted;

    /// Sorts the times, and returns the figures of the case. At least one window must have been timed.
    Row summarize(const Case& of, const std::string& backend);
};

}  // namespace herald::bench
