#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "herald/models/hardware/templates.h"
#include "herald/models/repeater/network/network.h"

namespace herald::repeater {

/// Reads the routers and the stations into a network, and then resolves references to them.
/// The stations of `nodes` come first, then those of `qconnections`. None has its arms yet.
class Nodes {
  public:
    /// Where a station comes from.
    struct Station {
        Json entry;
        hardware::Template* components = nullptr;
        bool midway = false;  ///< Whether `entry` is in `qconnections`, not in `nodes`.
    };

    /// Adds the nodes of the scenario `top` to `network`, which must have its formalism. `network` and `findings` must
    /// outlive this object.
    Nodes(const Fields& top, Network& network, Findings& findings);

    /// The router that `reference` names. It is an error if it names a station or nothing.
    [[nodiscard]] std::optional<NodeId> router(Json reference) const;
    /// The link whose station `reference` names. It is an error if it names a router or nothing.
    [[nodiscard]] std::optional<std::uint32_t> link(Json reference) const;

    /// In the order of `Network::links`.
    [[nodiscard]] const std::vector<Station>& stations() const { return stations_; }
    /// Numbered as the network's nodes. After them come nodes whose type is in error.
    [[nodiscard]] const Names& names() const { return names_; }

  private:
    void add_router(Json entry);
    void add_station(Json entry, std::string_view name, bool midway);
    void add_midway_stations(Json connections);
    void add_name(Json entry, std::string_view name);
    void check_totals(Json nodes) const;

    Network& network_;
    Findings& findings_;
    hardware::Templates templates_;
    Names names_{"node"};
    std::vector<Station> stations_;
    std::deque<std::string> made_names_;
};

}  // namespace herald::repeater
