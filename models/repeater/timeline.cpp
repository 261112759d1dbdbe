#include "herald/models/repeater/timeline.h"

namespace herald::repeater {

Table timeline_table(const TimeBins<PairSums>& pairs, const Topology& topology, std::optional<Time> stopped_at) {
    Table table{"timeline",
                {{"start_time"}, {"end_time"}, {"delivered"}, {"throughput"}, {"fidelity"}, {"true_fidelity"}}};
    const Time until = std::min(topology.busy_until, stopped_at.value_or(never));
    for (const auto& [start, end, sums] : pairs.between(topology.busy_from, until)) {
        const std::uint64_t count = sums.true_fidelity.count();
        table.rows.push_back({start.ps, end.ps, count, static_cast<double>(count) / (end - start).seconds(),
                              count > 0 ? Cell(sums.estimated.mean()) : Cell(),
                              count > 0 ? Cell(sums.true_fidelity.mean()) : Cell()});
    }
    return table;
}

}  // namespace herald::repeater
