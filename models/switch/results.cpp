#include "herald/models/switch/results.h"

#include <fmt/core.h>

#include "herald/models/switch/queueing/stability.h"
#include "herald/support/wording.h"

namespace herald::egs {
namespace {

using Seconds = std::optional<double>;

Cell milliseconds(Seconds seconds) { return seconds ? Cell(*seconds * 1e3) : Cell(); }
Cell mean_cell(const repeater::ExactMean& mean) { return mean.count() > 0 ? Cell(mean.mean()) : Cell(); }
Cell remark_cell(std::string_view text) { return text.empty() ? Cell() : Cell(std::string(text)); }

FlowBook all_flows(const Books& books) {
    FlowBook all;
    for (const FlowBook& flow : books.flows) all.add(flow);
    return all;
}

SteadyMean steady_response(const Star& star, const Books& books) {
    Batches batches;
    for (std::size_t index = 0; index < batches.size(); ++index) batches[index] = books.hub.batches[index].in_seconds();
    double slowest = 0;
    for (const FlowBook& flow : books.flows)
        slowest = std::max(slowest, flow.responses.in_seconds().mean().value_or(0));

    // Where the closed form fails, the measured service time stands in for it.
    QueueSystem system = as_queues(star, Signalling::timed);
    for (std::uint32_t flow = 0; flow < star.flows.size(); ++flow) {
        const Seconds measured = books.flows[flow].services.in_seconds().mean();
        if (measured && !service_is_predictable(star, flow)) system.flows[flow].service = 1 / *measured;
    }
    return steady_mean(batches, system.arrival_rate() * star.warmup.seconds(), run_needs(system, slowest));
}

void add_flow_rows(const Star& star, const SwitchResults& results, Table& table) {
    const std::optional<FixedPoint>& limit = results.prediction.mean_field;
    const FlowClasses classes = as_queues(star, Signalling::instant).classes();
    for (std::uint32_t index = 0; index < star.flows.size(); ++index) {
        const Flow& flow = star.flows[index];
        const FlowBook& book = results.books.flows[index];
        const Seconds response = book.responses.in_seconds().mean();
        const Seconds service = book.services.in_seconds().mean();
        table.rows.push_back({std::uint64_t{index}, star.network.router(flow.ends[0]).name,
                              star.network.router(flow.ends[1]).name, flow.rate, book.requests, book.delivered,
                              static_cast<double>(book.delivered) / results.reached.seconds(), book.attempts,
                              or_nothing(response), milliseconds(response), or_nothing(service), milliseconds(service),
                              service_is_predictable(star, index) ? Cell(expected_service_s(star, index)) : Cell(),
                              limit ? Cell(limit->response_times[classes.of_flow[index]]) : Cell(),
                              mean_cell(book.estimate), mean_cell(book.true_fidelity)});
    }
}

Table flow_table(const Star& star, const SwitchResults* results) {
    Table table{"flows",
                {{"id"},
                 {"initiator", "initiator"},
                 {"responder", "responder"},
                 {"rate"},
                 {"requests", "requests"},
                 {"delivered", "delivered"},
                 {"throughput"},
                 {"attempts"},
                 {"response_time_s"},
                 {"", "response ms", 3},
                 {"service_time_s"},
                 {"", "service ms", 3},
                 {"expected_service_time_s"},
                 {"mean_field_response_time_s"},
                 {"fidelity", "fidelity"},
                 {"true_fidelity", "true fidelity"}}};
    if (results != nullptr) add_flow_rows(star, *results, table);
    return table;
}

std::vector<Cell> switch_row(const Star& star, const SwitchResults& results) {
    const HubBook& hub = results.books.hub;
    const auto share = [&](Phase phase) -> Cell {
        if (results.reached <= star.warmup) return {};
        const auto index = static_cast<std::size_t>(phase);
        Durations time = hub.phases[index];
        time.total_ps -=
            static_cast<decltype(time.total_ps)>((star.stop - results.reached).ps) * hub.last_phases[index];
        return time.in_seconds().sum / (star.analysers * (results.reached - star.warmup).seconds());
    };
    const Prediction& prediction = results.prediction;
    std::vector<Cell> row{star.hub.name,
                          std::string(discipline_names[static_cast<std::size_t>(star.policy.discipline)]),
                          std::uint64_t{star.policy.choices},
                          std::uint64_t{star.analysers},
                          all_flows(results.books).delivered,
                          share(Phase::serving),
                          share(Phase::signalling),
                          hub.queries,
                          hub.refused_claims,
                          remark_cell(text_of(results.response.settling)),
                          or_nothing(results.response.mean),
                          or_nothing(results.response.low()),
                          or_nothing(results.response.high()),
                          or_nothing(prediction.simulated.mean),
                          or_nothing(prediction.simulated.low()),
                          or_nothing(prediction.simulated.high()),
                          prediction.mean_field ? Cell(prediction.mean_field->response_time) : Cell(),
                          remark_cell(prediction.note)};
    for (const double part : percentile_shares) {
        Cell& cell = row.emplace_back();
        if (const auto picoseconds = hub.responses.quantile(part)) cell = *picoseconds / static_cast<double>(second.ps);
    }
    return row;
}

Table switch_table(const Star& star, const SwitchResults* results) {
    Table table{"switch",
                {{"name", "switch"},
                 {"policy", "policy"},
                 {"choices", "choices"},
                 {"analysers", "analysers"},
                 {"delivered", "delivered"},
                 {"utilization", "utilization"},
                 {"signalling", "signalling"},
                 {"queries", "queries"},
                 {"refused_claims", "refused claims"},
                 {"warning"},
                 {"response_time_s"},
                 {"response_time_low_s"},
                 {"response_time_high_s"},
                 {"queueing_response_time_s"},
                 {"queueing_response_time_low_s"},
                 {"queueing_response_time_high_s"},
                 {"mean_field_response_time_s"},
                 {"prediction_note"}}};
    for (const char* name : percentile_names) table.columns.push_back({fmt::format("response_time_{}_s", name)});
    if (results != nullptr) table.rows.push_back(switch_row(star, *results));
    return table;
}

std::string with_margin(const SteadyMean& estimate) {
    if (!estimate.mean) return "none";
    const std::string mean = fmt::format("{:.5g} ms", *estimate.mean * 1e3);
    return estimate.settled() ? fmt::format("{} +- {:.2g}%", mean, 100 * estimate.margin / *estimate.mean) : mean;
}

}  // namespace

SwitchResults results_of(const Star& star, std::span<const Bytes> worker_models, std::optional<Time> stopped_at) {
    Books books{std::vector<FlowBook>(star.flows.size())};
    for (const Bytes& bytes : worker_models) books.add_packed(bytes);
    for (std::size_t index = 0; index < books.flows.size(); ++index) {
        FlowBook& flow = books.flows[index];
        const std::uint64_t taken = flow.true_fidelity.count();
        if (stopped_at && flow.services.count >= flow.delivered && flow.delivered >= taken) {
            flow.delivered = taken;
            continue;
        }
        if (flow.services.count == flow.delivered && flow.true_fidelity.count() == flow.delivered) continue;
        throw std::logic_error(
            fmt::format("flow {}: the switch heralded {} pairs, the initiator took {}, and both took {}", index,
                        flow.services.count, flow.delivered, flow.true_fidelity.count()));
    }
    const SteadyMean response = stopped_at
                                    ? SteadyMean{all_flows(books).responses.in_seconds().mean(), Settling::stopped}
                                    : steady_response(star, books);
    return {std::move(books), response, predict(star), stopped_at.value_or(star.stop)};
}

std::vector<Table> tables_of(const Star& star, const SwitchResults* results) {
    return {flow_table(star, results), switch_table(star, results)};
}

std::vector<Model::Total> totals_of(const SwitchResults& results) {
    const FlowBook all = all_flows(results.books);
    const Prediction& prediction = results.prediction;
    std::string model = with_margin(prediction.simulated) + " without signalling";
    if (prediction.mean_field)
        model += fmt::format(", mean field {:.5g} ms", prediction.mean_field->response_time * 1e3);
    if (!prediction.note.empty()) model += fmt::format(" ({})", prediction.note);

    return {{"requests", fmt::format("{} of {} served", grouped(all.delivered), counted(all.requests, "request"))},
            {"response", with_margin(results.response)},
            {"queueing", model}};
}

}  // namespace herald::egs
