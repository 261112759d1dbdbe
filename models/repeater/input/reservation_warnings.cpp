#include <algorithm>

#include <fmt/core.h>

#include "herald/models/repeater/input/warnings.h"
#include "herald/models/repeater/load/expected_requests.h"
#include "herald/support/wording.h"

namespace herald::repeater {
namespace {

/// Returns why a request for `memories` along `path` is refused even in an idle network, or else nothing.
std::optional<std::string> lack_of_memories(const Path& path, std::uint32_t memories, const WarningContext& context) {
    for (std::size_t position = 0; position < path.routers.size(); ++position) {
        const std::uint32_t needed = links_at(path, position) * memories;
        const std::uint32_t owned = context.network.router(path.routers[position]).memories;
        if (needed <= owned) continue;
        return fmt::format("{} memories of {}, which has {}", needed, context.name_of(path.routers[position]), owned);
    }
    return std::nullopt;
}

void warn_of_refusal(Json entry, const FixedRequest& request, const WarningContext& context) {
    MessageList& warnings = context.findings.warnings;
    if (const auto lack = lack_of_memories(request.path, request.memories, context)) {
        warnings.fold(entry, "too few memories", [&] { return "will be refused: it needs " + *lack; });
    }
    const Time lead = request.start_time - request.request_time;
    const Time round_trip = reservation_round_trip(context.network, request.path);
    if (lead <= Time{0} || round_trip < lead) return;
    warnings.fold(entry, "late", [&] {
        return fmt::format(
            "will be refused as late: its reservation takes {} there and back, and start_time is only {} "
            "after request_time",
            with_unit(round_trip), with_unit(lead));
    });
}

void warn_of_blocking(const WarningContext& context) {
    for (const BlockedRequest& blocked : blocked_requests(context.network)) {
        context.findings.warnings.fold(context.request_entries[blocked.request], "blocked", [&] {
            const Time round_trip =
                reservation_round_trip(context.network, context.network.requests[blocked.request].path);
            return fmt::format(
                "will be refused although it fits: requests that are on their way at the same time block "
                "each other, and at {} one that is refused too holds the memories; set their request_time "
                "apart, by more than the {} that a reservation takes",
                context.name_of(blocked.router), with_unit(round_trip));
        });
    }
}

/// Looks for two routers whose random requests are always refused. A refused request is retried with the same
/// responder, so a router that draws such a one never makes another.
class HopelessRequests {
  public:
    explicit HopelessRequests(const WarningContext& context)
        : context_(context),
          network_(context.network),
          searches_left_(std::clamp<std::size_t>(4'000'000 / (network_.links.size() + 1), 4, 1024)) {}

    void check(Json entry, const RandomRequests& source) {
        const std::optional<std::string> cause = find_cause(source);
        if (!cause) return;
        context_.findings.warnings.add(entry,
                                       *cause +
                                           "; a router retries a refused request with the same responder, so "
                                           "each one that draws such a request is stuck for the rest of the run");
    }

  private:
    std::optional<std::string> find_cause(const RandomRequests& source) {
        const std::uint32_t least = source.memories.low;
        for (const NodeId router : source.routers) {
            if (network_.router(router).memories >= least) continue;
            return fmt::format("{} can never accept a request, as its memo_size is {} and they ask for at least {}",
                               context_.name_of(router), network_.router(router).memories, least);
        }
        // A small relay shows first on the routes between its neighbours, if those make requests.
        std::vector<NodeId> members = source.routers;
        std::ranges::sort(members);
        for (const NodeId router : source.routers) {
            if (searches_left_ == 0) return std::nullopt;
            if (network_.router(router).memories >= 2 * least) continue;
            std::vector<NodeId> neighbours;
            for (const routes::FibreMap::Hop& hop : context_.routing->map().hops_from(index_of(router))) {
                if (std::ranges::binary_search(members, NodeId{hop.to})) neighbours.push_back(NodeId{hop.to});
            }
            if (auto cause = search_among(neighbours, 4, source)) return cause;
        }
        return search_among(source.routers, 12, source);
    }

    /// Tries the routes between up to `most` of `routers`, from all over the list.
    std::optional<std::string> search_among(const std::vector<NodeId>& routers, std::size_t most,
                                            const RandomRequests& source) {
        const std::size_t count = std::min(most, routers.size());
        const auto sample = [&](std::size_t k) { return routers[k * (routers.size() - 1) / (count - 1)]; };
        for (std::size_t i = 0; i < count; ++i) {
            for (std::size_t j = count - 1; j > i && searches_left_ > 0; --j) {
                --searches_left_;
                if (auto cause = cause_between(sample(i), sample(j), source)) return cause;
            }
        }
        return std::nullopt;
    }

    [[nodiscard]] std::optional<std::string> cause_between(NodeId from, NodeId to, const RandomRequests& source) const {
        const Path path = context_.routing->shortest_path(from, to);
        if (path.links.empty()) return std::nullopt;
        const std::string ends =
            fmt::format("a request between {} and {}", context_.name_of(from), context_.name_of(to));
        if (const auto lack = lack_of_memories(path, source.memories.low, context_)) {
            return fmt::format("{} can never be approved, as it needs at least {}", ends, *lack);
        }
        const Time round_trip = reservation_round_trip(network_, path);
        if (round_trip < source.lead_time.high) return std::nullopt;
        return fmt::format("{} is always late, as its reservation takes {} and lead_time is at most {}", ends,
                           with_unit(round_trip), with_unit(source.lead_time.high));
    }

    const WarningContext& context_;
    const Network& network_;
    std::size_t searches_left_;
};

/// All routers make their first request at time 0, and each books its own memories first.
void warn_of_lockstep(Json entry, const RandomRequests& source, const WarningContext& context) {
    const bool always_overlap = source.duration.low > source.lead_time.high - source.lead_time.low;
    if (source.retry_delay.low != source.retry_delay.high || !always_overlap) return;
    const auto holds_only_one = [&](NodeId router) {
        return context.network.router(router).memories / source.memories.low == 1;
    };
    const auto tight = static_cast<std::size_t>(std::ranges::count_if(source.routers, holds_only_one));
    if (tight < 2 || 2 * tight <= source.routers.size()) return;
    context.findings.warnings.add(
        entry,
        fmt::format(
            R"(routers {} refuse each other for ever: {} of them have memories for only one request, and )"
            R"(they ask at the same instant and retry in step; make retry_delay a range, such as ["0.5s", "1.5s"])",
            source.routers.size() == 2 ? "will" : "may", grouped(tight)));
}

}  // namespace

void warn_of_reservations(const WarningContext& context) {
    const Network& network = context.network;
    for (std::size_t index = 0; index < network.requests.size(); ++index) {
        warn_of_refusal(context.request_entries[index], network.requests[index], context);
    }
    if (network.requests.size() > 1) warn_of_blocking(context);

    HopelessRequests hopeless(context);
    for (std::size_t index = 0; index < network.random_requests.size(); ++index) {
        hopeless.check(context.source_entries[index], network.random_requests[index]);
        warn_of_lockstep(context.source_entries[index], network.random_requests[index], context);
    }
}

}  // namespace herald::repeater
