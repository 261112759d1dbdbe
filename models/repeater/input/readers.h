#pragma once

#include "herald/models/repeater/input/nodes.h"
#include "herald/models/repeater/network/paths.h"
#include "herald/models/scenario/family.h"

/// The steps that read a repeater scenario into a `Network`, in the order in which they run. They report mistakes to
/// the findings and go on, so that one run shows them all.
namespace herald::repeater {

/// Loads the plugins, and gives the protocol that the scenario chooses, with its parameters; null for `nested`.
/// Throws `InputError` for a plugin that cannot be loaded, or that the scenario has no use for.
std::shared_ptr<const plugins::Definition> read_protocol(const Reading& reading);

/// Gives the stations that `nodes` has read their arms, and the network its classical channels.
/// Returns whether each link joins two routers, so that routes can be sought in spite of other errors.
bool read_links(const Fields& top, const Nodes& nodes, Network& network, Findings& findings);

/// What the readers of a workload work with.
struct WorkloadContext {
    const Nodes& nodes;
    Network& network;                ///< Has its topology and its stop time.
    routes::ShortestPaths* routing;  ///< Null if the topology is too broken to have routes.
    Findings& findings;

    /// A router's name in quotes, for messages.
    [[nodiscard]] std::string name_of(NodeId router) const;

    /// The routers that `list` names. Reports an error and returns nothing if a name is not a router, or comes twice.
    [[nodiscard]] std::optional<std::vector<NodeId>> distinct_routers(Json list) const;

    /// Reports that the workload entry `at` needs a classical channel, as (from, to), that is not there.
    void report_missing(Json at, std::pair<NodeId, NodeId> channel) const;
};

/// Reads `requests` into the network, and gives each its path.
void read_requests(const Fields& top, const WorkloadContext& context);

/// Reads `applications` into the network, as sources of random requests.
void read_applications(const Fields& top, const WorkloadContext& context);

/// Reads `purification` into a network that has its formalism and its workload, and warns of the requests that the
/// protocol cannot serve.
void read_purification(const Reading& reading, Network& network);

}  // namespace herald::repeater
