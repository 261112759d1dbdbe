#include "herald/models/switch/results.h"

#include <fmt/core.h>

#include "herald/models/scenario/doubts.h"
#include "herald/models/switch/queueing/stability.h"
#include "herald/support/diagnostics.h"
#include "herald/support/table_builder.h"
#include "herald/support/wording.h"

namespace herald::egs {
namespace {

using Seconds = std::optional<double>;

Cell milliseconds(Seconds seconds) { return seconds ? Cell(*seconds * 1e3) : Cell(); }
Cell remark_cell(std::string_view text) { return text.empty() ? Cell() : Cell(std::string(text)); }

FlowStatistics all_flows(const Statistics& statistics) {
    FlowStatistics all;
    for (const FlowStatistics& flow : statistics.flows) all.add(flow);
    return all;
}

SteadyMean steady_response(const Star& star, const Statistics& statistics) {
    Batches batches;
    for (std::size_t index = 0; index < batches.size(); ++index)
        batches[index] = statistics.hub.batches[index].in_seconds();
    double slowest = 0;
    for (const FlowStatistics& flow : statistics.flows)
        slowest = std::max(slowest, flow.responses.in_seconds().mean().value_or(0));

    // Where the closed form fails, the measured service time stands in for it.
    QueueSystem system = as_queues(star, Signalling::timed);
    for (std::uint32_t flow = 0; flow < star.flows.size(); ++flow) {
        const Seconds measured = statistics.flows[flow].services.in_seconds().mean();
        if (measured && !service_is_predictable(star, flow)) system.flows[flow].service = 1 / *measured;
    }
    return steady_mean(batches, system.arrival_rate() * star.warmup.seconds(), run_needs(system, slowest));
}

/// A row of the table "flows".
struct FlowRow : FlowStatistics {
    std::uint32_t id;
    const Flow& flow;
    Time reached;
    Seconds mean_field_response;

    [[nodiscard]] Seconds response() const { return responses.in_seconds().mean(); }
    [[nodiscard]] Seconds service() const { return services.in_seconds().mean(); }
};

std::vector<FlowRow> flow_rows(const Star& star, const SwitchResults& results) {
    const std::optional<FixedPoint>& limit = results.prediction.mean_field;
    const FlowClasses classes = as_queues(star, Signalling::instant).classes();
    std::vector<FlowRow> rows;
    rows.reserve(star.flows.size());
    for (std::uint32_t index = 0; index < star.flows.size(); ++index) {
        rows.push_back({results.statistics.flows[index], index, star.flows[index], results.reached,
                        limit ? Seconds(limit->response_times[classes.of_flow[index]]) : Seconds()});
    }
    return rows;
}

Table flow_table(const Star& star, std::span<const FlowRow> rows) {
    using enum ColumnRole;
    using enum Aggregation;
    using Row = FlowRow;
    TableBuilder<Row> table("flows", rows);
    table.add({.name = "id", .role = id}, &Row::id);
    table.add({.name = "initiator", .title = "initiator", .role = from_node},
              [&](const Row& row) { return star.end_node(row.flow.ends[0]).name; });
    table.add({.name = "responder", .title = "responder", .role = to_node},
              [&](const Row& row) { return star.end_node(row.flow.ends[1]).name; });
    table.add({.name = "rate", .unit = "requests/s", .role = input}, [](const Row& row) { return row.flow.rate; });
    table.add({.name = "requests", .title = "requests", .role = measure, .total = {sum}}, &Row::requests);
    table.add({.name = "delivered", .title = "delivered", .role = measure, .total = {sum}}, &Row::delivered);
    table.add({.name = "throughput", .unit = "pairs/s", .role = measure, .total = {sum}, .headline = "pairs/s"},
              [](const Row& row) { return static_cast<double>(row.delivered) / row.reached.seconds(); });
    table.add({.name = "attempts", .role = measure}, &Row::attempts);
    table.add({.name = "response_time_s", .unit = "s", .role = measure}, &Row::response);
    table.add({.title = "response ms", .decimals = 3, .unit = "ms"},
              [](const Row& row) { return milliseconds(row.response()); });
    table.add({.name = "service_time_s", .unit = "s", .role = measure}, &Row::service);
    table.add({.title = "service ms", .decimals = 3, .unit = "ms"},
              [](const Row& row) { return milliseconds(row.service()); });
    table.add({.name = "expected_service_time_s", .unit = "s", .role = measure}, [&](const Row& row) {
        return service_is_predictable(star, row.id) ? Cell(expected_service_s(star, row.id)) : Cell();
    });
    table.add({.name = "mean_field_response_time_s", .unit = "s", .role = measure}, &Row::mean_field_response);
    table.add({.name = "fidelity", .title = "fidelity", .role = measure, .total = {weighted_mean, "delivered"}},
              [](const Row& row) { return row.pairs.estimated.mean(); });
    table.add({.name = "true_fidelity",
               .title = "true fidelity",
               .role = measure,
               .total = {weighted_mean, "delivered"},
               .headline = "true fidelity"},
              [](const Row& row) { return row.pairs.true_fidelity.mean(); });
    return table.finish();
}

/// The share of the analysers' time after the warm-up that they spent in `phase`.
Cell share_of_time(const Star& star, const SwitchResults& results, Phase phase) {
    if (results.reached <= star.warmup) return {};
    const HubStatistics& hub = results.statistics.hub;
    const auto index = static_cast<std::size_t>(phase);
    Durations time = hub.phases[index];
    time.total_ps -= static_cast<decltype(time.total_ps)>((star.stop - results.reached).ps) * hub.last_phases[index];
    return time.in_seconds().sum / (star.analysers * (results.reached - star.warmup).seconds());
}

Table switch_table(const Star& star, std::span<const SwitchResults> rows) {
    using enum ColumnRole;
    using Row = SwitchResults;
    TableBuilder<Row> table("switch", rows);
    table.add({.name = "name", .title = "switch", .role = input}, [&](const Row&) { return star.hub.name; });
    table.add({.name = "policy", .title = "policy", .role = input}, [&](const Row&) {
        return std::string(discipline_names[static_cast<std::size_t>(star.policy.discipline)]);
    });
    table.add({.name = "choices", .title = "choices", .role = input}, [&](const Row&) { return star.policy.choices; });
    table.add({.name = "analysers", .title = "analysers", .role = input}, [&](const Row&) { return star.analysers; });
    table.add({.name = "delivered", .title = "delivered", .role = measure},
              [](const Row& row) { return all_flows(row.statistics).delivered; });
    table.add({.name = "utilization", .title = "utilization", .role = measure, .headline = "utilization"},
              [&](const Row& row) { return share_of_time(star, row, Phase::serving); });
    table.add({.name = "signalling", .title = "signalling", .role = measure},
              [&](const Row& row) { return share_of_time(star, row, Phase::signalling); });
    table.add({.name = "queries", .title = "queries", .role = measure},
              [](const Row& row) { return row.statistics.hub.queries; });
    table.add({.name = "refused_claims", .title = "refused claims", .role = measure},
              [](const Row& row) { return row.statistics.hub.refused_claims; });
    table.add({.name = "warning", .role = warning},
              [](const Row& row) { return remark_cell(text_of(row.response.settling)); });
    table.add({.name = "response_time_s", .unit = "s", .role = measure, .headline = "response s"},
              [](const Row& row) { return row.response.mean; });
    table.add({.name = "response_time_low_s", .unit = "s", .role = reference},
              [](const Row& row) { return row.response.low(); });
    table.add({.name = "response_time_high_s", .unit = "s", .role = reference},
              [](const Row& row) { return row.response.high(); });
    table.add({.name = "queueing_response_time_s", .unit = "s", .role = reference},
              [](const Row& row) { return row.prediction.simulated.mean; });
    table.add({.name = "queueing_response_time_low_s", .unit = "s", .role = reference},
              [](const Row& row) { return row.prediction.simulated.low(); });
    table.add({.name = "queueing_response_time_high_s", .unit = "s", .role = reference},
              [](const Row& row) { return row.prediction.simulated.high(); });
    table.add({.name = "mean_field_response_time_s", .unit = "s", .role = measure}, [](const Row& row) {
        return row.prediction.mean_field ? Cell(row.prediction.mean_field->response_time) : Cell();
    });
    table.add({.name = "prediction_note", .role = text},
              [](const Row& row) { return remark_cell(row.prediction.note); });
    for (std::size_t k = 0; k < percentile_shares.size(); ++k) {
        table.add({.name = fmt::format("response_time_{}_s", percentile_names[k]), .unit = "s", .role = measure},
                  [k](const Row& row) {
                      const auto picoseconds = row.statistics.hub.responses.quantile(percentile_shares[k]);
                      return picoseconds ? Cell(*picoseconds / static_cast<double>(second.ps)) : Cell();
                  });
    }
    return table.finish();
}

std::string with_margin(const SteadyMean& estimate) {
    if (!estimate.mean) return "none";
    const std::string mean = fmt::format("{:.5g} ms", *estimate.mean * 1e3);
    return estimate.settled() ? fmt::format("{} +- {:.2g}%", mean, 100 * estimate.margin / *estimate.mean) : mean;
}

/// Says why most requests of a flow were not served.
Doubt unserved(const Star& star, std::uint32_t index, const FlowStatistics& counts) {
    const Flow& flow = star.flows[index];
    const std::string finding = fmt::format("had {} of its {} served, in {}", grouped(counts.delivered),
                                            counted(counts.requests, "request"), counted(counts.attempts, "attempt"));
    const double service = counts.services.in_seconds().mean().value_or(expected_service_s(star, index));
    const std::uint32_t at_once = std::min(star.end_node(flow.ends[0]).qubits, star.end_node(flow.ends[1]).qubits);
    if (service > star.stop.seconds() / 2) {
        return {finding,
                "attempts succeed too seldom for so short a run; lower the fibres' distance or attenuation, or raise "
                "an efficiency or stop_time"};
    }
    if (flow.rate * service > at_once) {
        return {finding,
                "requests come faster than its link can make pairs; lower its rate or the fibres' distance, or raise "
                "analysers and memo_size"};
    }
    return {finding,
            "its requests waited for an analyser or a qubit; raise analysers, memo_size or backoff, or lower the "
            "classical delays or the flows' rates"};
}

}  // namespace

SwitchResults results_of(const Star& star, std::span<const Bytes> worker_models, std::optional<Time> stopped_at) {
    Statistics statistics{std::vector<FlowStatistics>(star.flows.size())};
    for (const Bytes& bytes : worker_models) statistics.add_packed(bytes);
    for (std::size_t index = 0; index < statistics.flows.size(); ++index) {
        FlowStatistics& flow = statistics.flows[index];
        const std::uint64_t taken = flow.pairs.count();
        if (stopped_at && flow.services.count >= flow.delivered && flow.delivered >= taken) {
            flow.delivered = taken;
            continue;
        }
        if (flow.services.count == flow.delivered && flow.pairs.count() == flow.delivered) continue;
        throw std::logic_error(
            fmt::format("flow {}: the switch heralded {} pairs, the initiator took {}, and both took {}", index,
                        flow.services.count, flow.delivered, flow.pairs.count()));
    }
    const SteadyMean response = stopped_at
                                    ? SteadyMean{all_flows(statistics).responses.in_seconds().mean(), Settling::stopped}
                                    : steady_response(star, statistics);
    return {std::move(statistics), response, predict(star), stopped_at.value_or(star.stop)};
}

std::vector<Table> tables_of(const Star& star, const SwitchResults* results) {
    if (results == nullptr) return {flow_table(star, {}), switch_table(star, {})};
    return {flow_table(star, flow_rows(star, *results)), switch_table(star, {results, 1})};
}

std::vector<Model::Total> totals_of(const SwitchResults& results) {
    const FlowStatistics all = all_flows(results.statistics);
    const Prediction& prediction = results.prediction;
    std::string model = with_margin(prediction.simulated) + " without signalling";
    if (prediction.mean_field)
        model += fmt::format(", mean field {:.5g} ms", prediction.mean_field->response_time * 1e3);
    if (!prediction.note.empty()) model += fmt::format(" ({})", prediction.note);

    return {{"requests", fmt::format("{} of {} served", grouped(all.delivered), counted(all.requests, "request"))},
            {"response", with_margin(results.response)},
            {"queueing", model}};
}

std::vector<std::string> doubts_of(const Star& star, const SwitchResults& results) {
    // A few requests may just have come shortly before the end.
    constexpr std::uint64_t few = 10;
    const FlowStatistics all = all_flows(results.statistics);
    const bool stopped = results.response.settling == Settling::stopped;
    if (all.requests == 0 && !stopped)
        return {"no request arose in the whole run: raise stop_time, or the flows' rates"};

    FoldedDoubts flows("flow");
    for (std::uint32_t index = 0; index < star.flows.size() && !stopped; ++index) {
        const FlowStatistics& counts = results.statistics.flows[index];
        const auto add = [&](const Doubt& doubt) {
            const auto [initiator, responder] = star.flows[index].ends;
            flows.add(index,
                      in_quotes(star.end_node(initiator).name) + " to " + in_quotes(star.end_node(responder).name),
                      doubt);
        };
        if (2 * counts.delivered < counts.requests && (counts.requests >= few || all.delivered == 0)) {
            add(unserved(star, index, counts));
        }
        if (2 * counts.false_heralds > counts.delivered &&
            (counts.delivered >= few || 2 * all.false_heralds > all.delivered)) {
            add({fmt::format("had {} among its {}", counted(counts.false_heralds, "false herald"),
                             counted(counts.delivered, "pair")),
                 "those are not entangled, but count in the throughput; lower the detectors' dark_count or "
                 "time_resolution"});
        }
    }
    std::vector<std::string> doubts;
    flows.append_to(doubts);
    if (!results.response.settled()) doubts.emplace_back(text_of(results.response.settling));
    return doubts;
}

}  // namespace herald::egs
