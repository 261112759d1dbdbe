#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "herald/models/routes/fibre_map.h"

namespace herald::routes {

/// Finds shortest paths along the links of a network. It keeps scratch space, so each thread needs its own.
class ShortestPaths {
  public:
    explicit ShortestPaths(FibreMap map);
    ShortestPaths(ShortestPaths&&) noexcept;
    ShortestPaths& operator=(ShortestPaths&&) noexcept;
    ~ShortestPaths();

    [[nodiscard]] const FibreMap& map() const;

    /// The path with the least fibre, to the millimetre, and of those one with the fewest hops. Empty if there is none.
    /// The answer depends on the network and the two routers alone.
    Path shortest_path(NodeId from, NodeId to);

    /// The shortest of the links that join two routers directly; of equals, the first.
    [[nodiscard]] std::optional<std::uint32_t> link_between(NodeId a, NodeId b) const;

  private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace herald::routes
