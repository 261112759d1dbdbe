#include <map>

#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/repeater/input/workload.h"

namespace herald::repeater {
namespace {

constexpr std::int64_t most_retries = 100'000'000;

/// `routers`, sorted into the sets that fibre joins.
std::vector<std::vector<NodeId>> by_island(const FibreMap& map, const std::vector<NodeId>& routers) {
    const std::vector<std::uint32_t> roots = map.islands();
    std::map<std::uint32_t, std::size_t> island_of_root;
    std::vector<std::vector<NodeId>> islands;
    for (const NodeId router : routers) {
        const auto [island, is_new] = island_of_root.emplace(roots[index_of(router)], islands.size());
        if (is_new) islands.emplace_back();
        islands[island->second].push_back(router);
    }
    return islands;
}

/// A classical channel that some request between two routers of `island` would lack. Routes are followed only if
/// `may_pass_others`, that is, if they may pass routers that are not in `island`.
std::optional<std::pair<NodeId, NodeId>> missing_among(const std::vector<NodeId>& island, bool may_pass_others,
                                                       const Network& network, Routing& routing) {
    if (network.classical.complete()) return std::nullopt;
    // This ends after no more pairs than the input lists channels, and so bounds the search for routes below.
    for (const NodeId from : island) {
        for (const NodeId to : island) {
            if (from != to && !network.classical.delay(from, to)) return std::pair(from, to);
        }
    }
    if (!may_pass_others) return std::nullopt;
    for (const NodeId from : island) {
        for (const NodeId to : island) {
            if (const auto missing = missing_channel(network, routing.shortest_path(from, to))) return missing;
        }
    }
    return std::nullopt;
}

void check_reach(Json entry, const std::vector<NodeId>& routers, const WorkloadContext& context) {
    if (context.routing == nullptr) return;
    const std::vector<std::vector<NodeId>> islands = by_island(context.routing->map(), routers);
    if (islands.size() > 1) {
        context.findings.warnings.add(entry, "some requests will be refused: no route joins " +
                                                 context.name_of(islands[0][0]) + " and " +
                                                 context.name_of(islands[1][0]));
    }
    const bool may_pass_others = routers.size() < context.network.routers.size();
    for (const std::vector<NodeId>& island : islands) {
        if (const auto missing = missing_among(island, may_pass_others, context.network, *context.routing)) {
            return context.report_missing(entry, *missing);
        }
    }
}

std::optional<std::vector<NodeId>> read_routers(const Fields& fields, const WorkloadContext& context) {
    if (const Json given = fields[key::routers].list()) return context.distinct_routers(given);
    std::vector<NodeId> all(context.network.routers.size());
    for (std::uint32_t router = 0; router < all.size(); ++router) all[router] = NodeId{router};
    return all;
}

Range<Time> time_range(const Field& field) {
    const auto [low, high] = field.range();
    return {low.time().value_or(Time{}), high.time().value_or(Time{})};
}

void read_random_requests(Json entry, const WorkloadContext& context) {
    const Fields fields(entry);
    RandomRequests source;
    source.lead_time = time_range(fields[key::lead_time]);
    source.duration = time_range(fields[key::duration]);
    const auto [fewest, most] = fields[key::memory_range].range();
    source.memories = {static_cast<std::uint32_t>(fewest.count().value_or(0)),
                       static_cast<std::uint32_t>(most.count().value_or(0))};
    const auto [worst, best] = fields[key::fidelity_range].range();
    source.fidelity = {worst.number().value_or(0), best.number().value_or(0)};
    source.retry_delay = std::max(fields[key::retry_delay].time().value_or(Time{}), picosecond);

    if (!context.network.stop_time) {
        context.findings.errors.add(entry, R"(random requests never end, so set a "stop_time", such as "100s")");
    } else if (fields[key::retry_delay].time() &&
               context.network.stop_time->ps / source.retry_delay.ps > most_retries) {
        context.findings.errors.add(
            entry, "the retry_delay is so short that one router could be refused more than " +
                       std::to_string(most_retries) +
                       " times before stop_time, and each refusal is kept as a result; make it longer");
    }
    std::optional<std::vector<NodeId>> routers = read_routers(fields, context);
    if (!routers) return;
    if (routers->size() < 2) return context.findings.errors.add(entry, "random requests need at least two routers");
    check_reach(entry, *routers, context);
    source.routers = std::move(*routers);
    context.network.random_requests.push_back(std::move(source));
}

}  // namespace

void read_applications(const Fields& top, const WorkloadContext& context) {
    const Field applications = top[key::applications];
    const Json by_type = Fields(applications.json())[key::random_requests].json();
    if (by_type.is(JsonKind::object)) read_random_requests(by_type, context);

    for (const Json entry : applications.list()) {
        const Field type = Fields(entry)[key::application_type];
        if (type.valid()) {
            read_random_requests(entry, context);
        } else if (!type.json() && entry.is(JsonKind::object)) {
            context.findings.errors.add(entry, R"(the key "type" is missing, as in "type": "random_requests")");
        }
    }
}

}  // namespace herald::repeater
