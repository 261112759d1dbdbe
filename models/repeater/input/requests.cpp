#include <algorithm>

#include <fmt/core.h>

#include "herald/models/repeater/input/readers.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {
namespace {

/// Empty after an error.
Path read_path(Json list, const Request& request, const WorkloadContext& context) {
    std::optional<std::vector<NodeId>> routers = context.distinct_routers(list);
    if (!routers || context.routing == nullptr) return {};
    if (routers->empty() || routers->front() != request.initiator || routers->back() != request.responder) {
        context.findings.errors.add(
            list, fmt::format("must begin with the initiator {} and end with the responder {}",
                              context.name_of(request.initiator), context.name_of(request.responder)));
        return {};
    }
    Path path{std::move(*routers), {}};
    for (std::size_t i = 1; i < path.routers.size(); ++i) {
        const std::optional<std::uint32_t> link = context.routing->link_between(path.routers[i - 1], path.routers[i]);
        if (!link) {
            context.findings.errors.add(list,
                                        fmt::format("no link joins {} and {}", context.name_of(path.routers[i - 1]),
                                                    context.name_of(path.routers[i])));
            return {};
        }
        path.links.push_back(*link);
    }
    return path;
}

void read_times(const Fields& fields, Request& request, const WorkloadContext& context) {
    const Field start = fields[key::start_time];
    const Field end = fields[key::end_time];
    request.request_time = fields[key::request_time].time().value_or(Time{});
    request.start_time = start.time().value_or(Time{});
    request.end_time = end.time().value_or(Time{});
    if (!start.valid() || !end.valid()) return;

    if (request.end_time <= request.start_time) {
        context.findings.errors.add(
            end.json(), fmt::format("must be later than start_time, but {} ps is not after {} ps", request.end_time.ps,
                                    request.start_time.ps));
    }
    MessageList& warnings = context.findings.warnings;
    if (request.start_time <= request.request_time) {
        warnings.fold(start.json(), "leaves no time for the reservation, so the request will be refused as late");
    }
    const Time stop = context.network.stop_time.value_or(never);
    if (request.start_time >= stop) {
        warnings.fold(start.json(), fmt::format("is not before stop_time ({} ps), so nothing is delivered", stop.ps));
    } else if (request.end_time > stop) {
        warnings.fold(end.json(), fmt::format("is after stop_time ({} ps), so the request is cut short", stop.ps));
    }
}

void read_request(Json entry, const WorkloadContext& context) {
    const Fields fields(entry);
    FixedRequest request;
    read_times(fields, request, context);
    request.memories = static_cast<std::uint32_t>(fields[key::request_memories].count().value_or(0));
    request.fidelity = fields[key::request_fidelity].number().value_or(0);

    const std::optional<NodeId> initiator = context.nodes.router(fields[key::initiator].json());
    const std::optional<NodeId> responder = context.nodes.router(fields[key::responder].json());
    if (!initiator || !responder) return;
    if (*initiator == *responder) {
        return context.findings.errors.add(
            entry, "the initiator and the responder must differ, but both are " + context.name_of(*initiator));
    }
    request.initiator = *initiator;
    request.responder = *responder;

    if (const Json given = fields[key::path].list()) {
        request.path = read_path(given, request, context);
    } else if (context.routing != nullptr) {
        request.path = context.routing->shortest_path(*initiator, *responder);
        if (request.path.routers.empty()) {
            context.findings.warnings.fold(entry, "no route", [&] {
                return fmt::format("will be refused: no route joins {} and {}", context.name_of(*initiator),
                                   context.name_of(*responder));
            });
        }
    }
    if (const auto missing = missing_channel(context.network, request.path)) context.report_missing(entry, *missing);
    context.network.requests.push_back(std::move(request));
}

}  // namespace

std::string WorkloadContext::name_of(NodeId router) const { return in_quotes(network.router(router).name); }

std::string WorkloadContext::ends_of(std::uint32_t link) const {
    const auto& [leader, follower] = network.links[link].arms;
    return name_of(follower.router) + " and " + name_of(leader.router);
}

std::optional<std::vector<NodeId>> WorkloadContext::distinct_routers(Json list) const {
    std::vector<NodeId> routers;
    for (const Json name : list) {
        if (const std::optional<NodeId> router = nodes.router(name)) routers.push_back(*router);
    }
    if (routers.size() != list.size()) return std::nullopt;

    std::vector<NodeId> sorted = routers;
    std::sort(sorted.begin(), sorted.end());
    const auto repeated = std::adjacent_find(sorted.begin(), sorted.end());
    if (repeated == sorted.end()) return routers;
    findings.errors.add(list, name_of(*repeated) + " is listed twice");
    return std::nullopt;
}

void WorkloadContext::report_missing(Json at, std::pair<NodeId, NodeId> channel) const {
    findings.errors.add(
        at,
        fmt::format("needs a classical channel from {} to {}; add it to \"cconnections\", or set \"classical_delay\"",
                    name_of(channel.first), name_of(channel.second)));
}

void read_requests(const Fields& top, const WorkloadContext& context) {
    for (const Json entry : top[key::requests].list()) read_request(entry, context);
}

}  // namespace herald::repeater
