#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "herald/gpu_qsm/local/local_qsm.h"
#include "herald/models/repeater/messages.h"
#include "herald/models/scenario/model.h"
#include "herald/support/statistics/time_bins.h"

namespace herald::repeater {

/// A mean of values between 0 and 1. It adds in fixed point, so that no order of adding can change it.
class ExactMean {
  public:
    void add(double value);
    void add(const ExactMean& other);

    [[nodiscard]] std::uint64_t count() const { return count_; }

    /// To 12 decimals. There must be a value.
    [[nodiscard]] double mean() const;

  private:
    __extension__ using Sum = unsigned __int128;

    Sum sum_ = 0;
    std::uint64_t count_ = 0;
};

/// The pairs of a span of time.
struct PairSums {
    ExactMean estimated;
    ExactMean true_fidelity;

    void add(const PairSums& other) {
        estimated.add(other.estimated);
        true_fidelity.add(other.true_fidelity);
    }
};

enum class Fate : std::uint8_t { unanswered, approved, late, no_route, too_few_memories };

/// What became of a request. The initiator knows most of it; the true fidelities come from either end.
struct Tally {
    bool has_request = false;
    Request request;
    Fate fate = Fate::unanswered;
    NodeId full_router{};  ///< With `too_few_memories`.
    ExactMean estimated;
    ExactMean true_fidelity;
    ExactMean estimated_of_taken;  ///< Of the pairs in `true_fidelity`, which the initiator's may be ahead of.

    /// Takes in what another ledger knows of the same request.
    void merge(const Tally& other);
};

/// Where some routers write their results.
class Ledger {
  public:
    /// The reference stays valid.
    Tally& tally(RequestId id) { return tallies_[id]; }
    [[nodiscard]] const std::map<RequestId, Tally>& tallies() const { return tallies_; }
    /// The completed deliveries of all requests.
    [[nodiscard]] const TimeBins<PairSums>& timeline() const { return timeline_; }

    /// Notes a delivery whose true fidelity is known at the end of the window.
    void await(const Delivery& delivery, Deferred true_fidelity, Tally& tally) {
        awaited_.push_back({delivery, true_fidelity, &tally});
    }

    /// Completes the deliveries of this window, and passes each to `listener` if that is set.
    void complete(const qsm::LocalQsm& qsm, const std::function<void(const Delivery&)>& listener);

  private:
    struct Awaited {
        Delivery delivery;
        Deferred true_fidelity;
        Tally* tally;
    };

    std::map<RequestId, Tally> tallies_;
    std::vector<Awaited> awaited_;
    TimeBins<PairSums> timeline_;
};

}  // namespace herald::repeater
