#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "herald/models/repeater/input/hardware.h"

namespace herald::repeater {

/// Reads the routers and the stations into a network, and then resolves references to them.
/// The stations of `nodes` come first, then those of `qconnections`. None has its arms yet.
class Nodes {
  public:
    /// Where a station comes from.
    struct Station {
        Json entry;
        bool midway = false;  ///< Whether `entry` is in `qconnections`, not in `nodes`.
    };

    Nodes(const Fields& top, Hardware& hardware, Network& network, Findings& findings);

    /// The router that `reference` names. It is an error if it names a station or nothing.
    [[nodiscard]] std::optional<NodeId> router(Json reference) const;
    /// The link whose station `reference` names. It is an error if it names a router or nothing.
    [[nodiscard]] std::optional<std::uint32_t> link(Json reference) const;

    /// In the order of `Network::links`.
    [[nodiscard]] const std::vector<Station>& stations() const { return stations_; }
    /// Numbered as the network's nodes. After them come nodes whose type is in error.
    [[nodiscard]] const Names& names() const { return names_; }

  private:
    void add_router(Json entry, Hardware& hardware);
    void add_station(Station station, std::string_view name, Hardware& hardware);
    void add_midway_stations(Json connections, Hardware& hardware);
    void add_name(Json entry, std::string_view name);
    void check_totals(Json nodes) const;

    Network& network_;
    Findings& findings_;
    Names names_{"node"};
    std::vector<Station> stations_;
    std::deque<std::string> made_names_;
};

}  // namespace herald::repeater
