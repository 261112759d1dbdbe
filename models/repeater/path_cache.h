#pragma once

#include <map>
#include <optional>
#include <utility>

#include "herald/models/repeater/messages.h"
#include "herald/models/repeater/routing.h"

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
        if (!routing_) routing_.emplace(network_);
        if (paths_.size() == capacity) paths_.clear();
        return paths_[ends] = routing_->shortest_path(request.initiator, request.responder);
    }

  private:
    static constexpr std::size_t capacity = 4096;

    const Network& network_;
    std::optional<Routing> routing_;
    std::map<std::pair<NodeId, NodeId>, Path> paths_;
};

}  // namespace herald::repeater
