#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/kernel/event_key.h"

namespace herald::routes {

/// A link, as far as routes go.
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

/// Which routers the links join. Links are numbered as the fibres were given.
class FibreMap {
  public:
    struct Hop {
        std::uint32_t to = 0;
        std::uint32_t link = 0;
        /// Whole numbers add up to the same sum in any order, so equal ways really tie.
        std::uint64_t millimetres = 0;
    };

    FibreMap(std::size_t routers, std::span<const Fibre> fibres);

    [[nodiscard]] std::uint32_t routers() const { return static_cast<std::uint32_t>(first_hop_.size() - 1); }

    /// Sorted by the router that they lead to, and then by link.
    [[nodiscard]] std::span<const Hop> hops_from(std::uint32_t router) const {
        return {hops_.data() + first_hop_[router], hops_.data() + first_hop_[router + 1]};
    }

    /// The shortest of those that lead to `to`, and of equals the first. Null if there is none.
    [[nodiscard]] const Hop* hop_between(std::uint32_t from, std::uint32_t to) const;

    [[nodiscard]] std::uint32_t degree(std::uint32_t router) const {
        return first_hop_[router + 1] - first_hop_[router];
    }

    /// By router, the lowest router that fibre joins it to.
    [[nodiscard]] std::vector<std::uint32_t> islands() const;

  private:
    std::vector<std::uint32_t> first_hop_;
    std::vector<Hop> hops_;
};

}  // namespace herald::routes
