#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "herald/models/repeater/network.h"

namespace herald::repeater {

/// Finds ways along the links of a network. It keeps scratch space, so each thread needs its own.
class Routing {
  public:
    explicit Routing(const Network& network);

    /// The path with the least fibre, to the millimetre, and of those one with the fewest hops. Empty if there is none.
    /// The answer depends on the network and the two routers alone, and the cost on the routers that are visited.
    Path shortest_path(NodeId from, NodeId to);

    /// The shortest of the links that join two routers directly; of equals, the first.
    [[nodiscard]] std::optional<std::uint32_t> link_between(NodeId a, NodeId b) const;

  private:
    struct Cost {
        std::uint64_t millimetres = 0;
        std::uint32_t hops = 0;

        friend bool operator<(Cost a, Cost b) {
            return a.millimetres != b.millimetres ? a.millimetres < b.millimetres : a.hops < b.hops;
        }
        friend bool operator<=(Cost a, Cost b) { return !(b < a); }
        friend Cost operator+(Cost a, Cost b) { return {a.millimetres + b.millimetres, a.hops + b.hops}; }
    };

    /// A router that waits in a front's heap.
    struct Waiting {
        Cost cost;
        std::uint32_t router = 0;

        /// A total order, so that ties do not depend on how a standard library arranges its heap.
        friend bool operator>(const Waiting& a, const Waiting& b) {
            return b.cost < a.cost || (b.cost <= a.cost && b.router < a.router);
        }
    };

    struct Hop {
        std::uint32_t to = 0;
        std::uint32_t link = 0;
        std::uint64_t millimetres = 0;
    };

    /// The best known way from one end of the search to a router.
    struct Label {
        std::uint64_t search = 0;  ///< Labels of earlier searches count as absent.
        Cost cost;
        std::uint32_t previous = 0;
        std::uint32_t link = 0;
    };

    /// Dijkstra's search from one of the two ends.
    struct Front {
        std::vector<Label> labels;
        std::vector<Waiting> heap;
        std::size_t work = 0;  ///< Hops tried in this search.
    };

    /// The best known router that both fronts have reached.
    struct Meeting {
        Cost cost;
        std::uint32_t router = 0;
    };

    [[nodiscard]] std::span<const Hop> hops_from(std::uint32_t router) const;
    void advance(Front& front, const Front& other, std::optional<Meeting>& best);
    [[nodiscard]] Path path_through(std::uint32_t router) const;

    std::vector<std::uint32_t> first_hop_;
    std::vector<Hop> hops_;
    std::array<Front, 2> fronts_;
    std::uint64_t search_ = 0;
};

/// A classical channel, as (from, to), that a request along `path` needs and the network lacks. A request needs both
/// directions between neighbours, between each swapper and its two partners, and between the two ends.
std::optional<std::pair<NodeId, NodeId>> missing_channel(const Network& network, const Path& path);

}  // namespace herald::repeater
