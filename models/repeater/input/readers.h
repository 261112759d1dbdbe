#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "herald/models/hardware/templates.h"
#include "herald/models/repeater/network/network.h"
#include "herald/models/repeater/network/paths.h"
#include "herald/models/scenario/family.h"
#include "herald/models/scenario/listed_channels.h"

/// The steps that read a repeater scenario into a `Network`, in the order in which they run. They report mistakes to
/// the findings and go on, so that one run shows them all.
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

    /// The keys of a router's template, laid over the defaults.
    [[nodiscard]] const Fields& template_of(NodeId router) const {
        return router_templates_[index_of(router)]->fields();
    }
    /// In the order of `Network::links`.
    [[nodiscard]] const std::vector<Station>& stations() const { return stations_; }
    /// Numbered as the network's nodes. After them come nodes of other types, which are left out.
    [[nodiscard]] const Names& names() const { return names_; }

  private:
    void add_router(Json entry);
    void add_station(Json entry, std::string_view name, bool midway);
    void add_midway_stations(Json connections);
    void leave_out(Json entry);
    void add_name(Json entry, std::string_view name);
    void check_totals(Json nodes) const;
    void report_type(Json entry) const;
    /// The number of the router or station that `reference` names. It is an error if the node has been left out.
    [[nodiscard]] std::optional<std::uint32_t> resolve(Json reference) const;

    Network& network_;
    Findings& findings_;
    hardware::Templates templates_;
    Names names_{"node"};
    std::vector<const hardware::Template*> router_templates_;
    std::vector<Station> stations_;
    std::vector<Json> others_;  ///< The entries of the nodes that are left out.
    std::deque<std::string> made_names_;
};

/// Loads the plugins, and gives the protocol that the scenario chooses, with its parameters; null for `nested`.
/// Throws `InputError` for a plugin that cannot be loaded, or that the scenario has no use for.
std::shared_ptr<const plugins::Definition> read_protocol(const Reading& reading);

/// Gives the stations that `nodes` has read their arms, and the network its classical channels.
/// Returns whether each link joins two routers, so that routes can be sought in spite of other errors.
bool read_links(const Fields& top, const Nodes& nodes, const ListedChannels& channels, Network& network,
                Findings& findings);

/// What the readers of a workload work with.
struct WorkloadContext {
    const Nodes& nodes;
    Network& network;                ///< Has its topology and its stop time.
    routes::ShortestPaths* routing;  ///< Null if the topology is too broken to have routes.
    Findings& findings;

    /// A router's name in quotes, for messages.
    [[nodiscard]] std::string name_of(NodeId router) const;

    /// The two routers of a link, as in `"a" and "b"`.
    [[nodiscard]] std::string ends_of(std::uint32_t link) const;

    /// The routers that `list` names. Reports an error and returns nothing if a name is not a router, or comes twice.
    [[nodiscard]] std::optional<std::vector<NodeId>> distinct_routers(Json list) const;

    /// Reports that the workload entry `at` needs a classical channel, as (from, to), that is not there.
    void report_missing(Json at, std::pair<NodeId, NodeId> channel) const;
};

/// Reads `requests` into the network, and gives each its path.
void read_requests(const Fields& top, const WorkloadContext& context);

/// Reads `applications` into the network, as sources of random requests, and returns the entry of each.
std::vector<Json> read_applications(const Fields& top, const WorkloadContext& context);

/// Reads `purification` and `purification_pairing` into a network that has its formalism.
void read_purification(const Reading& reading, Network& network);

}  // namespace herald::repeater
