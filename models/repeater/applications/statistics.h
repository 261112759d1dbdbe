#pragma once

#include <cstdint>
#include <map>

#include "herald/models/hardware/deliveries.h"
#include "herald/models/repeater/network/network.h"

namespace herald::repeater {

/// The times at which an end is given its halves, as far as they show a stall.
struct DeliveryGaps {
    Time first = never;
    Time last;
    Time longest;       ///< The longest gap between two of the times.
    Time longest_from;  ///< When that gap began.
    Time second_longest;

    /// Adds a time that is no earlier than those before.
    void add(Time time) {
        if (first == never) first = last = time;
        const Time gap = time - last;
        second_longest = std::max(second_longest, std::min(gap, longest));
        if (gap > longest) {
            longest = gap;
            longest_from = last;
        }
        last = time;
    }
};

/// What one worker knows of a request. Its pairs are counted at either end.
struct RequestStatistics {
    std::optional<Request> request;  ///< The initiator alone knows this and the answer.
    RequestAnswer answer;
    hardware::PairStatistics confirmed;  ///< The pairs that both ends have been given.
    /// The halves that the responder has been given and that were not revoked, as a check on `confirmed`.
    std::int64_t responder_halves = 0;
    DeliveryGaps gaps;  ///< The responder alone knows these.

    /// Takes in what another worker knows of the same request.
    void merge(const RequestStatistics& other) {
        if (other.request) {
            request = other.request;
            answer = other.answer;
        }
        if (other.gaps.first != never) gaps = other.gaps;
        confirmed.add(other.confirmed);
        responder_halves += other.responder_halves;
    }
};

/// Where the applications of one worker write their results.
struct Statistics {
    std::map<RequestId, RequestStatistics> requests;
    hardware::DeliveryLog deliveries;
};

}  // namespace herald::repeater
