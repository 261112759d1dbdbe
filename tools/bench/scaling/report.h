#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "herald/tools/bench/scaling/study.h"

/// The findings of `herald bench scaling`, for people and for scripts.
namespace herald::scaling {

/// A projection beside the run on one rank.
struct Rating {
    Projected projected;
    std::uint64_t events = 0;
    double speedup = 1;  ///< Events a second, over those of one rank with the first lookahead.
    std::string_view limit;

    [[nodiscard]] double efficiency() const { return speedup / projected.setting.workers; }
};

/// Names the largest loss of a projection, such as "barrier". `busiest_share` is as in `Study`.
std::string_view limit_of(const Projected& projected, double busiest_share);

/// Rates all projections of the studies against the very first, which is of one rank.
std::vector<Rating> rate(std::span<const Study> studies);

/// Returns the fastest rating that has at least this efficiency. An earlier one is given up only for a gain of 5%, so
/// that the first partition and fewer ranks win a tie. Only the first rating's lookahead counts: each is timed in a run
/// of its own, and a change in the machine's speed must not decide.
const Rating& recommended(std::span<const Rating> ratings, double least_efficiency);

/// What a report is made from.
struct ScalingResults {
    const Plan& plan;
    /// One for strong scaling. For weak scaling, one for each of the plan's numbers of ranks.
    std::span<const Study> studies;
    std::uint32_t routers_a_rank = 0;  ///< For weak scaling, and else 0.
    double least_efficiency = 0;
};

/// These return the whole report, as JSON and as tables for the terminal.
std::string report_json(const ScalingResults& findings);
std::string report_text(const ScalingResults& findings);

}  // namespace herald::scaling
