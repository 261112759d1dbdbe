#pragma once

#include <span>
#include <string>

#include "herald/tools/bench/scaling/study.h"

/// The findings of `herald bench scaling`, for people and for scripts.
namespace herald::scaling {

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
