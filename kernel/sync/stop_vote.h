#pragma once

#include <algorithm>
#include <thread>

#include "herald/kernel/sync/scheme_transport.h"
#include "herald/kernel/sync/worker_pool.h"

namespace herald {

/// Lets ranks that have no barrier agree on an earlier stop time. When any rank requests a stop, rank 0 has each pause
/// and say how far it has come. The furthest of them sets the stop time, and all run on until then.
class StopVote {
  public:
    /// The vote's four messages take the highest kinds, so that a scheme's own can count from 0.
    struct StopRequest {
        static constexpr std::uint8_t kind = 252;
    };
    struct Pause {
        static constexpr std::uint8_t kind = 253;
    };
    struct Paused {
        static constexpr std::uint8_t kind = 254;
        Time reached;
    };
    struct StopDecision {
        static constexpr std::uint8_t kind = 255;
        Time stop;
    };

    StopVote(WorkerPool& pool, SchemeTransport& messages) : pool_(pool), messages_(messages) {}

    /// Returns whether the rank is waiting for the decision, and so must run no step.
    [[nodiscard]] bool pauses() const { return pauses_; }
    /// Records that the rank is bound to run events until `time`, so that the stop time will be no earlier.
    void promise(Time time) { promised_ = std::max(promised_, time); }

    /// Works as `SchemeTransport::receive`, but handles the vote's own messages. While it waits, it also polls for this
    /// rank's request to stop.
    template <class... Heads, class Take>
    void receive(bool wait, const Take& take_other) {
        const auto sort = [&]<class Head>(std::uint32_t from, const Head& head, ByteReader& body) {
            if constexpr (Head::kind >= StopRequest::kind) {
                take(head);
            } else {
                take_other(from, head, body);
            }
        };
        // An idle rank may never get a message, so it must not block while a stop can still be requested.
        for (std::uint32_t poll_count = 1; true; ++poll_count) {
            if (!has_started_ && pool_.stop_requested()) {
                has_started_ = true;
                messages_.send(0, StopRequest{});
            }
            const bool polls = !has_started_ && pool_.may_stop() && pool_.layout().ranks > 1;
            if (messages_.receive<Heads..., StopRequest, Pause, Paused, StopDecision>(wait && !polls, sort) || !wait)
                return;
            if (poll_count % polls_between_yields == 0) std::this_thread::yield();
        }
    }

  private:
    static constexpr std::uint32_t polls_between_yields = 64;

    template <class Head>
    void send_to_all(const Head& head) {
        for (std::uint32_t rank = 0; rank < pool_.layout().ranks; ++rank) messages_.send(rank, head);
    }

    void take(const StopRequest& /*request*/) {
        if (!std::exchange(is_open_, true)) send_to_all(Pause{});
    }
    void take(const Pause& /*pause*/) {
        has_started_ = pauses_ = true;
        messages_.send(0, Paused{std::max(pool_.reached(), promised_)});
    }
    void take(const Paused& paused) {
        furthest_ = std::max(furthest_, paused.reached);
        if (++votes_ == pool_.layout().ranks) send_to_all(StopDecision{furthest_});
    }
    void take(const StopDecision& decision) {
        pool_.stop_at(decision.stop);
        pauses_ = false;
    }

    WorkerPool& pool_;
    SchemeTransport& messages_;
    bool has_started_ = false;
    bool pauses_ = false;
    Time promised_;

    // On rank 0.
    bool is_open_ = false;
    std::uint32_t votes_ = 0;
    Time furthest_;
};

}  // namespace herald
