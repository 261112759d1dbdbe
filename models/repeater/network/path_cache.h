#pragma once

#include <map>
#include <optional>
#include <utility>

#include "herald/models/repeater/network/paths.h"

namespace herald::repeater {

/// The path of any request. Those of random requests are found on demand, and a bounded number are remembered.
class PathCache {
  public:
    explicit PathCache(const Network& network) : network_(network) {}

    /// Valid until the next call. Empty where there is no route.
    const Path& of(RequestId id, const Request& request) {
        if (id < network_.requests.size()) return network_.requests[id].path;
        const std::pair ends(request.initiator, request.responder);
        if (const auto known = paths_.find(ends); known != paths_.end()) return known->second;
        if (!routing_) routing_.emplace(fibre_map_of(network_));
        if (held_ > room_for_router * (network_.routers.size() + 2048)) {
            paths_.clear();
            held_ = 0;
        }
        const Path& path = paths_[ends] = routing_->shortest_path(request.initiator, request.responder);
        held_ += path.routers.size() + cost_of_entry;
        return path;
    }

  private:
    /// In hops. Every router may have a reservation under way, and each router that it passes asks for its path.
    static constexpr std::size_t room_for_router = 64;
    static constexpr std::size_t cost_of_entry = 16;

    const Network& network_;
    std::optional<routes::ShortestPaths> routing_;
    std::map<std::pair<NodeId, NodeId>, Path> paths_;
    std::size_t held_ = 0;
};

}  // namespace herald::repeater
