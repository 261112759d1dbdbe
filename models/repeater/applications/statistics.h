#pragma once

#include <cstdint>
#include <map>

#include "herald/models/hardware/deliveries.h"
#include "herald/models/repeater/network/network.h"

namespace herald::repeater {

/// What one worker knows of a request. Its pairs are counted at either end.
struct RequestStatistics {
    std::optional<Request> request;  ///< The initiator alone knows this and the answer.
    RequestAnswer answer;
    hardware::PairStatistics confirmed;  ///< The pairs that both ends have been given.
    /// The halves that the responder has been given and that were not revoked, as a check on `confirmed`.
    std::int64_t responder_halves = 0;
    Time first_delivery = never;
    Time last_delivery;

    void note_delivery_times(Time first, Time last) {
        first_delivery = std::min(first_delivery, first);
        last_delivery = std::max(last_delivery, last);
    }

    /// Takes in what another worker knows of the same request.
    void merge(const RequestStatistics& other) {
        if (other.request) {
            request = other.request;
            answer = other.answer;
        }
        note_delivery_times(other.first_delivery, other.last_delivery);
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
