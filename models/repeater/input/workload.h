#pragma once

#include "herald/models/repeater/input/nodes.h"
#include "herald/models/repeater/paths.h"

namespace herald::repeater {

/// What the readers of a workload work with.
struct WorkloadContext {
    const Nodes& nodes;
    Network& network;          ///< Has its topology and its stop time.
    routes::Routing* routing;  ///< Null if the topology is too broken to have routes.
    Findings& findings;

    [[nodiscard]] std::string name_of(NodeId router) const;

    /// The routers that `list` names; nothing, after an error, unless all are routers and none is there twice.
    [[nodiscard]] std::optional<std::vector<NodeId>> distinct_routers(Json list) const;

    /// Reports that the workload entry `at` needs a classical channel, as (from, to), that is not there.
    void report_missing(Json at, std::pair<NodeId, NodeId> channel) const;
};

/// Reads `requests`, and gives each its path.
void read_requests(const Fields& top, const WorkloadContext& context);

/// Reads `applications`.
void read_applications(const Fields& top, const WorkloadContext& context);

}  // namespace herald::repeater
