#include "herald/tools/bench/scaling/advice.h"

#include <algorithm>

namespace herald::scaling {

std::string_view limit_of(const Projected& projected, double busiest_share) {
    const auto& [setting, projection] = projected;
    if (setting.workers == 1) return "none";
    // No partition can give a rank less than the busiest node.
    const double unavoidable_s = (busiest_share * setting.workers - 1) * projection.time.compute;
    const std::array<std::pair<double, std::string_view>, 6> losses{{
        {projection.imbalance_s, unavoidable_s > projection.imbalance_s / 2 ? "busiest node" : "imbalance"},
        {projection.fluctuation_s, "fluctuation"},
        {projection.barrier_s, "barrier"},
        {projection.time.communicate, "mail"},
        {projection.global_operations_s, "QSM operations"},
        {projection.global_messages_s, "QSM messages"},
    }};
    return std::ranges::max(losses).second;
}

std::vector<Rating> rate(std::span<const Study> studies) {
    const auto events_of = [](const Study& study) { return study.baselines.front().run.events; };
    const double event_s =
        studies.front().projections.front().projection.time.total() / static_cast<double>(events_of(studies.front()));
    std::vector<Rating> ratings;
    for (const Study& study : studies) {
        const double one_rank_s = event_s * static_cast<double>(events_of(study));
        for (const Projected& projected : study.projections) {
            ratings.push_back({projected, events_of(study), one_rank_s / projected.projection.time.total(),
                               limit_of(projected, study.busiest_share)});
        }
    }
    return ratings;
}

const Rating& recommended(std::span<const Rating> ratings, double least_efficiency) {
    constexpr double least_gain = 1.05;
    const Rating* best = &ratings.front();
    for (const Rating& rating : ratings) {
        if (rating.projected.setting.lookahead != best->projected.setting.lookahead) continue;
        if (rating.efficiency() >= least_efficiency && rating.speedup > least_gain * best->speedup) best = &rating;
    }
    return *best;
}

}  // namespace herald::scaling
