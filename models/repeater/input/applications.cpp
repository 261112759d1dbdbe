#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "herald/models/repeater/input/readers.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/support/wording.h"

namespace herald::repeater {
namespace {

constexpr std::int64_t most_retries = 100'000'000;
constexpr std::uint64_t most_random_requests = 1'000'000'000;
/// A router counts once for each application that it is in.
constexpr std::uint64_t most_initiators = std::uint64_t{1} << 24U;

/// `routers`, sorted into the sets that fibre joins.
std::vector<std::vector<NodeId>> by_island(const routes::FibreMap& map, const std::vector<NodeId>& routers) {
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
                                                       const Network& network, routes::ShortestPaths& routing) {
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
    const Range<Time> retry = time_range(fields[key::retry_delay]);
    source.retry_delay = {std::max(retry.low, picosecond), std::max(retry.high, picosecond)};
    const Time mean_retry{(source.retry_delay.low + source.retry_delay.high).ps / 2};

    if (!context.network.stop_time) {
        context.findings.errors.add(
            entry, R"(random requests never end, so set a "stop_time", such as "100s", of at most 46 days)");
    } else if (fields[key::retry_delay].range()[1].time() &&
               context.network.stop_time->ps / mean_retry.ps > most_retries) {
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

/// The entries that are random requests, in either form.
std::vector<Json> random_entries(const Field& applications, Findings& findings) {
    std::vector<Json> entries;
    const Json by_type = Fields(applications.json())[key::random_requests].json();
    if (by_type.is(JsonKind::object)) entries.push_back(by_type);
    for (const Json entry : applications.list()) {
        const Field type = Fields(entry)[key::application_type];
        if (type.valid()) {
            entries.push_back(entry);
        } else if (!type.json() && entry.is(JsonKind::object)) {
            findings.errors.add(entry, R"(the key "type" is missing, as in "type": "random_requests")");
        }
    }
    return entries;
}

/// Errs on the low side: a router asks again after a request or a retry delay, and here always after the longer.
double expected_random_requests(const Network& network) {
    const auto mean = [](const Range<Time>& range) { return (range.low + range.high).seconds() / 2; };
    const Time quickest = network.classical.quickest(0).other_delay;
    const double round_trip = quickest == never ? 0 : 2 * quickest.seconds();
    double requests = 0;
    for (const RandomRequests& source : network.random_requests) {
        const double cycle =
            std::max(mean(source.lead_time) + mean(source.duration), round_trip + mean(source.retry_delay));
        requests += static_cast<double>(source.routers.size()) * network.stop_time.value_or(Time{}).seconds() / cycle;
    }
    return requests;
}

}  // namespace

std::vector<Json> read_applications(const Fields& top, const WorkloadContext& context) {
    const Field applications = top[key::applications];
    MessageList& errors = context.findings.errors;
    std::vector<Json> entries = random_entries(applications, context.findings);
    std::uint64_t initiators = 0;
    for (const Json entry : entries) {
        const Json given = Fields(entry)[key::routers].list();
        initiators += given ? given.size() : context.network.routers.size();
    }
    if (initiators > most_initiators) {
        errors.add(applications.json(), fmt::format("have {} routers in all, and the limit is {}", grouped(initiators),
                                                    grouped(most_initiators)));
        return entries;
    }
    for (const Json entry : entries) read_random_requests(entry, context);

    if (entries.empty() || !errors.empty()) return entries;
    if (const double requests = expected_random_requests(context.network); requests > most_random_requests) {
        errors.add(applications.json(),
                   fmt::format("would make {:.2g} requests or more, each kept as a result, and the limit is {}; "
                               "shorten stop_time, or lengthen duration",
                               requests, grouped(most_random_requests)));
    }
    return entries;
}

}  // namespace herald::repeater
