#include "herald/models/hardware/deliveries.h"

#include <algorithm>

#include "herald/support/table_builder.h"

namespace herald::hardware {

void DeliveryLog::complete(const qsm::LocalQsm& qsm, const std::function<void(const Delivery&)>& listener) {
    for (auto& [delivery, true_fidelity, statistics] : pending_) {
        delivery.true_fidelity = qsm.fidelity(true_fidelity);
        for (PairStatistics* pairs : {statistics, &timeline_.at(delivery.key.time)}) {
            pairs->estimated.add(delivery.estimate);
            pairs->true_fidelity.add(delivery.true_fidelity);
        }
        if (listener) listener(delivery);
    }
    pending_.clear();
}

Table timeline_table(const TimeBins<PairStatistics>& pairs, const Topology& topology, std::optional<Time> stopped_at) {
    using enum ColumnRole;
    using Bin = TimeBins<PairStatistics>::Bin;
    const auto bins = pairs.between(topology.busy_from, std::min(topology.busy_until, stopped_at.value_or(never)));
    TableBuilder<Bin> table("timeline", bins);
    table.add({.name = "start_time", .unit = "ps", .role = id}, &Bin::start);
    table.add({.name = "end_time", .unit = "ps", .role = id}, &Bin::end);
    table.add({.name = "delivered", .role = measure}, [](const Bin& bin) { return bin.sums.count(); });
    table.add({.name = "throughput", .unit = "pairs/s", .role = measure},
              [](const Bin& bin) { return static_cast<double>(bin.sums.count()) / (bin.end - bin.start).seconds(); });
    table.add({.name = "fidelity", .role = measure}, [](const Bin& bin) { return bin.sums.estimated.mean(); });
    table.add({.name = "true_fidelity", .role = measure}, [](const Bin& bin) { return bin.sums.true_fidelity.mean(); });
    return table.finish();
}

}  // namespace herald::hardware
