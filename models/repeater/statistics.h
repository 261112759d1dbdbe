#pragma once

#include <cstdint>
#include <map>

#include "herald/models/hardware/deliveries.h"
#include "herald/models/repeater/network.h"

namespace herald::repeater {

enum class RequestStatus : std::uint8_t { unanswered, approved, late, no_route, too_few_memories };

/// What became of a request. The initiator knows most of it; the completed pairs come from either end.
struct RequestStatistics {
    bool has_request = false;  ///< Whether the next three are known here, as they are at the initiator.
    Request request;
    RequestStatus status = RequestStatus::unanswered;
    NodeId full_router{};                ///< The router that refused, under `too_few_memories`.
    ExactMean estimated;                 ///< Of the pairs that the initiator has taken.
    hardware::PairStatistics completed;  ///< Of the pairs that both ends have taken, which may be fewer.

    /// Takes in what another worker knows of the same request.
    void merge(const RequestStatistics& other);
};

/// Where the routers of one worker write their results.
struct Statistics {
    std::map<RequestId, RequestStatistics> requests;
    hardware::DeliveryLog deliveries;
};

}  // namespace herald::repeater
