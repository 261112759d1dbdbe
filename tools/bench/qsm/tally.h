#pragma once

#include <cstdint>
#include <vector>

#include "herald/tools/bench/qsm/figures.h"

namespace herald::bench {

/// The timed windows of one case.
struct Tally {
    std::vector<double> window_s;
    std::uint64_t operations = 0;
    std::uint64_t bytes = 0;
    /// Of a typical share of those windows.
    qsm::Counters counted;

    /// There has been at least one window.
    Row summarize(const Case& of, const std::string& backend);
};

}  // namespace herald::bench
