#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "herald/gpu_qsm/local/local_qsm.h"
#include "herald/models/scenario/model.h"
#include "herald/support/statistics/exact_mean.h"
#include "herald/support/statistics/time_bins.h"

namespace herald::hardware {

/// The fidelities of some pairs that both ends have taken.
struct PairStatistics {
    ExactMean estimated;
    ExactMean true_fidelity;

    [[nodiscard]] std::uint64_t count() const { return true_fidelity.count(); }
    void add(const PairStatistics& other) {
        estimated.add(other.estimated);
        true_fidelity.add(other.true_fidelity);
    }
};

/// Counts the pairs that the nodes of one worker deliver. A pair's true fidelity is known only once the QSM has run
/// the window's operations, so its delivery is pending until then.
class DeliveryLog {
  public:
    /// Notes a pending delivery, which `complete` will add to `statistics`. That must stay where it is until then.
    void add(const Delivery& delivery, Deferred true_fidelity, PairStatistics& statistics) {
        pending_.push_back({delivery, true_fidelity, &statistics});
    }

    /// Counts the pending deliveries, whose operations `qsm` has run, and passes each to `listener` if that is set.
    void complete(const qsm::LocalQsm& qsm, const std::function<void(const Delivery&)>& listener);

    /// All completed deliveries, by time.
    [[nodiscard]] const TimeBins<PairStatistics>& timeline() const { return timeline_; }

  private:
    struct Pending {
        Delivery delivery;
        Deferred true_fidelity;
        PairStatistics* statistics;
    };

    std::vector<Pending> pending_;
    TimeBins<PairStatistics> timeline_;
};

/// The table "timeline", with a row for each bin of the span in which `topology` has work, up to `stopped_at`.
Table timeline_table(const TimeBins<PairStatistics>& pairs, const Topology& topology, std::optional<Time> stopped_at);

}  // namespace herald::hardware
