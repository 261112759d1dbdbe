#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "herald/models/repeater/network.h"
#include "herald/models/routes/fibre_map.h"

namespace herald::repeater {

/// Finds ways along the links of a network. It keeps scratch space, so each thread needs its own.
class Routing {
  public:
    explicit Routing(const Network& network);
    explicit Routing(FibreMap map);
    Routing(Routing&&) noexcept;
    Routing& operator=(Routing&&) noexcept;
    ~Routing();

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

/// A classical channel, as (from, to), that a request along `path` needs and the network lacks. A request needs both
/// directions between neighbours, between each swapper and its two partners, and between the two ends. Unless swaps are
/// nested, any two routers may become partners.
std::optional<std::pair<NodeId, NodeId>> missing_channel(const Network& network, const Path& path);

}  // namespace herald::repeater
