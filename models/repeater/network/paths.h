#pragma once

#include <optional>
#include <utility>

#include "herald/models/repeater/network/network.h"
#include "herald/models/routes/shortest_paths.h"

namespace herald::repeater {

/// The links of `network` for a route search, with the numbers that they have in `Network::links`.
routes::FibreMap fibre_map_of(const Network& network);

/// A classical channel, as (from, to), that a request along `path` needs and the network lacks. A request needs both
/// directions between neighbours, between each swapper and its two partners, and between the two ends. Unless swaps are
/// nested, any two routers may become partners.
std::optional<std::pair<NodeId, NodeId>> missing_channel(const Network& network, const Path& path);

}  // namespace herald::repeater
