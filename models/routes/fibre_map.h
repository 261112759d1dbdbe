#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/kernel/event_key.h"

namespace herald::routes {

/// A link between the routers `a` and `b`, as far as routing is concerned.
struct Fibre {
    std::uint32_t a = 0;
    std::uint32_t b = 0;
    double metres = 0;
};

/// A path through a network. `links[i]`, the number of a link, joins `routers[i]` and `routers[i + 1]`.
struct Path {
    std::vector<NodeId> routers;
    std::vector<std::uint32_t> links;
};

/// The graph of routers and links, as adjacency lists. Links are numbered in the order in which the fibres were given.
class FibreMap {
  public:
    /// A link as seen from one of its routers.
    struct Hop {
        std::uint32_t to = 0;
        std::uint32_t link = 0;
        /// Whole numbers add up to the same sum in any order, so equal ways really tie.
        std::uint64_t millimetres = 0;
    };

    /// Both ends of every fibre must be less than `routers`.
    FibreMap(std::size_t routers, std::span<const Fibre> fibres);

    [[nodiscard]] std::uint32_t routers() const { return static_cast<std::uint32_t>(first_hop_.size() - 1); }

    /// The hops that leave `router`, sorted by the router that they lead to, and then by link.
    [[nodiscard]] std::span<const Hop> hops_from(std::uint32_t router) const {
        return {hops_.data() + first_hop_[router], hops_.data() + first_hop_[router + 1]};
    }

    /// The shortest hop from `from` to `to`, and of equal ones the first. Null if there is none.
    [[nodiscard]] const Hop* hop_between(std::uint32_t from, std::uint32_t to) const;

    [[nodiscard]] std::uint32_t degree(std::uint32_t router) const {
        return first_hop_[router + 1] - first_hop_[router];
    }

    /// The connected components: for each router, the lowest router that it can reach.
    [[nodiscard]] std::vector<std::uint32_t> islands() const;

  private:
    std::vector<std::uint32_t> first_hop_;
    std::vector<Hop> hops_;
};

}  // namespace herald::routes
