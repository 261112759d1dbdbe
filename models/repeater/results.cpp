#include "herald/models/repeater/results.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "herald/support/table_builder.h"

namespace herald::repeater {
namespace {

std::optional<std::string> refusal(const Network& network, const RequestStatistics& statistics) {
    switch (statistics.answer.status) {
        case RequestStatus::approved:
            return std::nullopt;
        case RequestStatus::late:
            return "late: the reservation cannot be complete before start_time";
        case RequestStatus::no_route:
            return "no route: no chain of links joins the two routers";
        case RequestStatus::too_few_memories:
            return fmt::format("too few free memories at {}", network.router(statistics.answer.full_router).name);
        case RequestStatus::unanswered:
            break;
    }
    return "unanswered: the run stopped first";
}

RequestResult result_of(const Network& network, RequestId id, const RequestStatistics& statistics,
                        const CountsByRequest& counts, std::optional<Time> stopped_at) {
    const Request& request = *statistics.request;
    const bool is_cut = stopped_at && *stopped_at <= request.end_time;
    RequestResult result;
    result.id = id;
    result.request = request;
    result.refusal = refusal(network, statistics);
    result.delivered = statistics.confirmed.count();
    if (!is_cut && std::cmp_not_equal(statistics.responder_halves, result.delivered)) {
        throw std::logic_error(fmt::format("request {}: the responder took {} pairs, but both ends took {}", id,
                                           statistics.responder_halves, result.delivered));
    }
    const Time end = std::min(request.end_time, stopped_at.value_or(network.stop_time.value_or(never)));
    if (result.approved()) result.served = std::max(end - request.start_time, Time{0});
    if (result.delivered > 0) {
        result.throughput = static_cast<double>(result.delivered) / result.served.seconds();
        result.fidelity = statistics.confirmed.estimated.mean();
        result.true_fidelity = statistics.confirmed.true_fidelity.mean();
    }
    result.answer = statistics.answer;
    result.gaps = statistics.gaps;
    if (const auto found = counts.find(id); found != counts.end()) {
        result.counts = found->second;
        // The initiator may have been given halves that the responder had yet to confirm.
        AttemptCounts& all = result.counts.all;
        all[AttemptEnd::still_waiting] +=
            std::exchange(all[AttemptEnd::delivered], result.delivered) - result.delivered;
    }
    return result;
}

}  // namespace

std::vector<RequestResult> request_results(const Network& network, std::map<RequestId, RequestStatistics> by_request,
                                           const CountsByRequest& counts, std::optional<Time> stopped_at) {
    // A request that is due after the stop time was never submitted.
    for (std::size_t id = 0; id < network.requests.size(); ++id) {
        by_request[id].request = static_cast<const Request&>(network.requests[id]);
    }
    std::vector<RequestResult> results;
    results.reserve(by_request.size());
    for (const auto& [id, statistics] : by_request)
        results.push_back(result_of(network, id, statistics, counts, stopped_at));
    std::ranges::stable_sort(std::span(results).subspan(network.requests.size()), {},
                             [](const RequestResult& result) { return result.request.request_time; });
    return results;
}

Table request_table(const Network& network, const std::vector<RequestResult>& results) {
    using enum ColumnRole;
    using enum Aggregation;
    using Row = RequestResult;
    TableBuilder<Row> table("requests", results);
    table.add({.name = "id", .role = id, .total = {.how = row_count, .name = "requests"}}, &Row::id);
    table.add({.name = "initiator", .title = "initiator", .role = from_node},
              [&](const Row& row) { return network.router(row.request.initiator).name; });
    table.add({.name = "responder", .title = "responder", .role = to_node},
              [&](const Row& row) { return network.router(row.request.responder).name; });
    table.add({.name = "request_time", .unit = "ps", .role = input},
              [](const Row& row) { return row.request.request_time; });
    table.add({.name = "start_time", .unit = "ps", .role = input},
              [](const Row& row) { return row.request.start_time; });
    table.add({.name = "end_time", .unit = "ps", .role = input}, [](const Row& row) { return row.request.end_time; });
    table.add({.name = "memo_size", .role = input}, [](const Row& row) { return row.request.memories; });
    table.add({.name = "target_fidelity", .role = input}, [](const Row& row) { return row.request.fidelity; });
    table.add(
        {.name = "approved", .role = measure, .total = {.how = mean, .name = "approved_share"}, .headline = "approved"},
        &Row::approved);
    table.add({.name = "reason", .role = text}, &Row::refusal);
    table.add({.name = "served_time", .unit = "ps", .role = reference}, &Row::served);
    table.add({.name = "delivered", .title = "delivered", .role = measure, .total = {sum}, .headline = "delivered"},
              &Row::delivered);
    table.add({.name = "throughput",
               .title = "pairs/s",
               .decimals = 2,
               .unit = "pairs/s",
               .role = measure,
               .total = {mean, "served_time", "mean_throughput"},
               .headline = "pairs/s each"},
              &Row::throughput);
    table.add({.name = "fidelity", .title = "fidelity", .role = measure, .total = {weighted_mean, "delivered"}},
              &Row::fidelity);
    table.add({.name = "true_fidelity",
               .title = "true fidelity",
               .role = measure,
               .total = {weighted_mean, "delivered"},
               .headline = "true fidelity"},
              &Row::true_fidelity);
    table.add({.name = "attempts", .role = measure, .total = {sum}},
              [](const Row& row) { return row.counts.all.attempts(); });
    const auto add_count = [&](std::string name, AttemptEnd end) {
        table.add({.name = std::move(name), .role = measure, .total = {sum}},
                  [end](const Row& row) { return row.counts.all[end]; });
    };
    add_count("no_photon", AttemptEnd::no_photon);
    add_count("dead_time", AttemptEnd::dead_time);
    add_count("expired", AttemptEnd::expired);
    add_count("failed_swap", AttemptEnd::failed_swap);
    add_count("failed_purification", AttemptEnd::failed_purification);
    add_count("below_target", AttemptEnd::below_target);
    add_count("discarded", AttemptEnd::discarded);
    add_count("merged", AttemptEnd::merged);
    add_count("still_waiting", AttemptEnd::still_waiting);
    table.add({.name = "doubt", .role = text}, &Row::doubt);
    table.add({.title = "status"}, [](const Row& row) { return row.refusal.value_or("approved"); });
    Table requests = table.finish();
    requests.listed_rows = std::min(network.requests.size(), results.size());
    return requests;
}

}  // namespace herald::repeater
