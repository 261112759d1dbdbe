#include "herald/tools/studies/switch/study.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/models/switch/queueing/experiment.h"
#include "herald/support/diagnostics.h"
#include "herald/support/stopwatch.h"
#include "herald/support/wording.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/tables.h"

namespace herald::egs {
namespace {

constexpr std::uint64_t study_format = 1;
constexpr unsigned trajectory_steps = 100;

/// All that `herald switch` finds out.
struct Study {
    const SwitchArguments& arguments;
    QueueSystem system;
    MeanField mean_field{};
    Measurements measured{};
    // Each is empty, or has `trajectory_steps` + 1 entries.
    std::vector<Snapshot> simulated_path{};
    std::vector<Snapshot> mean_field_path{};
    double run_s = 0;
};

using Figure = std::optional<double>;

Cell whole(std::uint64_t count) { return count; }

Figure predicted(const Study& study, double FixedPoint::*figure) {
    return study.mean_field.point ? Figure((*study.mean_field.point).*figure) : std::nullopt;
}

/// As the paper has it.
Cell error_percent(Figure simulated, Figure mean_field) {
    return simulated && mean_field && *simulated > 0 ? Cell(100 * std::abs(1 - *mean_field / *simulated)) : Cell();
}

double queries_per_request(const Study& study) {
    return static_cast<double>(study.measured.queries) /
           static_cast<double>(study.arguments.arrivals - study.arguments.warmup_arrivals());
}

/// Enough to show four digits of a time, whatever the service rate.
int decimals_for(double value) { return std::clamp(3 - static_cast<int>(std::floor(std::log10(value))), 4, 20); }

Table class_table(const Study& study) {
    const int decimals = decimals_for(1 / study.system.fastest_service());
    const std::vector<FlowClass> classes = study.system.classes().list;
    Table table{"classes",
                {{"flows", "flows"},
                 {"arrival_rate", "arrival rate", decimals_for(classes[0].rates.arrival)},
                 {"service_rate", "service rate", decimals_for(classes[0].rates.service)},
                 {"response_time", "response time", decimals},
                 {"mean_field_response_time", "mean field", decimals},
                 {"mean_field_error_percent", "error %", 2}}};
    for (std::size_t c = 0; c < classes.size(); ++c) {
        const Figure simulated = study.measured.response_times[c];
        const Figure limit = study.mean_field.point ? Figure(study.mean_field.point->response_times[c]) : std::nullopt;
        table.rows.push_back({whole(classes[c].flows), classes[c].rates.arrival, classes[c].rates.service,
                              or_nothing(simulated), or_nothing(limit), error_percent(simulated, limit)});
    }
    return table;
}

/// Goes on until both distributions have less than `least` at every greater length.
Table length_table(const Study& study, double least) {
    Table table{"queue_lengths", {{"length", "queue length"}, {"share", "share"}, {"mean_field_share", "mean field"}}};
    const std::vector<double>& simulated = study.measured.lengths;
    const std::vector<double> limit = study.mean_field.point.value_or(FixedPoint{}).lengths;
    const auto at = [](const std::vector<double>& shares, std::size_t i) { return i < shares.size() ? shares[i] : 0; };
    std::size_t rows = std::max(simulated.size(), limit.size());
    while (rows > 0 && std::max(at(simulated, rows - 1), at(limit, rows - 1)) < least) --rows;
    for (std::size_t length = 0; length < rows; ++length) {
        table.rows.push_back({whole(length), at(simulated, length), limit.empty() ? Cell() : Cell(at(limit, length))});
    }
    return table;
}

Table trajectory_table(const Study& study, std::size_t stride) {
    const double step = study.arguments.trajectory / trajectory_steps;
    Table table{"trajectory",
                {{"time", "time", decimals_for(step)},
                 {"mean_queue_length", "queue length"},
                 {"mean_field_mean_queue_length", "mean field"},
                 {"utilization", "utilization"},
                 {"mean_field_utilization", "mean field"}}};
    for (std::size_t index = 0; index < study.simulated_path.size(); index += stride) {
        const auto limit = [&](double Snapshot::*figure) {
            return study.mean_field_path.empty() ? Cell() : Cell(study.mean_field_path[index].*figure);
        };
        const Snapshot& seen = study.simulated_path[index];
        table.rows.push_back({study.arguments.trajectory * static_cast<double>(index) / trajectory_steps,
                              seen.mean_queue_length, limit(&Snapshot::mean_queue_length), seen.utilization,
                              limit(&Snapshot::utilization)});
    }
    return table;
}

Table comparison_table(const Study& study) {
    const int decimals = decimals_for(1 / study.system.fastest_service());
    Table table{"", {{"", "mean"}, {"", "simulated", decimals}, {"", "mean field", decimals}, {"", "error %", 2}}};
    const auto add = [&](const char* what, Figure simulated, Figure limit) {
        table.rows.push_back({what, or_nothing(simulated), or_nothing(limit), error_percent(simulated, limit)});
    };
    add("response time", study.measured.response.mean, predicted(study, &FixedPoint::response_time));
    add("queue length", study.measured.mean_queue_length, predicted(study, &FixedPoint::mean_queue_length));
    add("utilization", study.measured.utilization,
        study.mean_field.point ? Figure(study.arguments.load) : std::nullopt);
    return table;
}

std::string closing_lines(const Study& study) {
    const Measurements& measured = study.measured;
    const auto shown = [](Figure value, int digits) { return value ? fmt::format("{:.{}g}", *value, digits) : "-"; };
    std::string text = "interval    none\n";
    if (measured.response.settled()) {
        text = fmt::format("interval    {} to {} for the mean response time, at 95%\n",
                           shown(measured.response.low(), 6), shown(measured.response.high(), 6));
    }
    text += "percentiles";
    for (std::size_t index = 0; index < percentile_shares.size(); ++index) {
        text += fmt::format("{} {:g}%: {}", index > 0 ? "," : "", 100 * percentile_shares[index],
                            shown(measured.percentiles[index], 3));
    }
    text += fmt::format("\nqueries     {}, {:.3f} for each request\n", grouped(measured.queries),
                        queries_per_request(study));
    if (!study.mean_field.point) text += fmt::format("mean field  none: {}\n", study.mean_field.why_not);
    return text + fmt::format("run         {}, the first {} as warm-up, in {:.2f} s (seed {})\n",
                              counted(study.arguments.arrivals, "arrival"), grouped(study.arguments.warmup_arrivals()),
                              study.run_s, study.arguments.seed);
}

std::string study_json(const Study& study) {
    const SwitchArguments& given = study.arguments;
    const Measurements& measured = study.measured;
    const Figure limit = predicted(study, &FixedPoint::response_time);
    std::vector<NamedCell> fields{
        {"format", study_format},
        {"version", HERALD_VERSION},
        {"seed", given.seed},
        {"policy", std::string(discipline_names[static_cast<std::size_t>(given.policy.discipline)])},
        {"flows", whole(given.flows)},
        {"servers", whole(given.servers)},
        {"choices", whole(given.policy.choices)},
        {"load", given.load},
        {"backoff", given.policy.backoff_rate},
        {"qubits", given.qubits == 0 ? Cell() : whole(given.qubits)},
        {"nodes", given.qubits == 0 ? Cell() : whole(study.system.qubits.size())},
        {"arrivals", given.arrivals},
        {"warmup", given.warmup_arrivals()},
        {"warning", text_or_null(text_of(measured.response.settling))},
        {"response_time", or_nothing(measured.response.mean)},
        {"response_time_low", or_nothing(measured.response.low())},
        {"response_time_high", or_nothing(measured.response.high())}};
    for (std::size_t index = 0; index < percentile_names.size(); ++index) {
        fields.push_back(
            {fmt::format("response_time_{}", percentile_names[index]), or_nothing(measured.percentiles[index])});
    }
    fields.insert(fields.end(),
                  {{"mean_queue_length", measured.mean_queue_length},
                   {"utilization", measured.utilization},
                   {"queries", measured.queries},
                   {"queries_per_request", queries_per_request(study)},
                   {"mean_field_response_time", or_nothing(limit)},
                   {"mean_field_error_percent", error_percent(measured.response.mean, limit)},
                   {"mean_field_mean_queue_length", or_nothing(predicted(study, &FixedPoint::mean_queue_length))},
                   {"mean_field_note", text_or_null(study.mean_field.why_not)},
                   {"run_s", study.run_s}});
    std::vector<Table> tables{class_table(study), length_table(study, 1e-12)};
    if (!study.simulated_path.empty()) tables.push_back(trajectory_table(study, 1));
    return to_json(fields, tables);
}

std::string study_text(const Study& study) {
    const SwitchArguments& given = study.arguments;
    std::string text = fmt::format("{} with {} and {} at load {}", given.policy.title(), counted(given.flows, "flow"),
                                   counted(given.servers, "server"), given.load);
    if (given.qubits != 0) {
        text += fmt::format(", on {} nodes of {}", grouped(study.system.qubits.size()), counted(given.qubits, "qubit"));
    }
    // The table writer would point to --out, which this command does not have.
    const auto add = [&](Table table, std::size_t most_rows) {
        const std::size_t left_out = table.rows.size() - std::min(table.rows.size(), most_rows);
        table.rows.resize(table.rows.size() - left_out);
        text += to_text(table, most_rows);
        text += left_out == 0 ? "\n" : fmt::format("... and {} more; --json gives them all\n\n", grouped(left_out));
    };
    text += "\n\n";
    add(comparison_table(study), 3);
    if (Table classes = class_table(study); classes.rows.size() > 1) add(std::move(classes), 20);
    add(length_table(study, 5e-5), 10);
    if (!study.simulated_path.empty()) add(trajectory_table(study, 5), 21);
    return text + closing_lines(study);
}

void follow_trajectory(Study& study) {
    const double span = study.arguments.trajectory;
    if (!outside_mean_field(study.system)) {
        auto path = mean_field_trajectory(study.system, span, trajectory_steps);
        if (!path) {
            throw InputError(fmt::format(
                "--trajectory {}: the equations would take too many steps; shorten it, or lower --backoff", span));
        }
        study.mean_field_path = std::move(*path);
    }
    study.simulated_path = simulated_trajectory(study.system, study.arguments.seed, span, trajectory_steps);
}

Measurements measure_with_progress(const Study& study) {
    const SwitchArguments& arguments = study.arguments;
    Experiment experiment{arguments.arrivals, arguments.warmup_arrivals(), arguments.seed};
    ProgressBar bar;
    if (ProgressBar::on_terminal()) {
        experiment.progress = [&](std::uint64_t arrivals) {
            const auto done = static_cast<double>(arrivals);
            bar.update(done / static_cast<double>(arguments.arrivals),
                       [&] { return fmt::format("{:.1f}M arrivals", done / 1e6); });
        };
    }
    return measure(study.system, experiment);
}

void warn_if_unsettled(Settling settling) {
    if (settling == Settling::settled) return;
    const char* remedy = settling == Settling::warming_up ? "raise --warmup" : "raise --arrivals, or lower --load";
    tell("warning", fmt::format("{}; {}", text_of(settling), remedy));
}

/// Back-offs are events while a request waits: until a sampling finds it, or for as long as it lacks a qubit.
void warn_if_slow(const QueueSystem& system, std::uint64_t arrivals) {
    const Policy& policy = system.policy;
    double backoffs = system.servers * policy.backoff_rate * (1 - system.load()) / system.arrival_rate();
    if (!system.lacks_qubits()) {
        if (policy.discipline == Discipline::jsq) return;
        backoffs = std::min(backoffs, static_cast<double>(system.flows.size()) / policy.choices);
    }
    if (backoffs < 1e3 || backoffs * static_cast<double>(arrivals) < 1e10) return;
    tell("warning", fmt::format("the run may be very slow, with up to {:.1g} back-offs for each request; "
                                "lower --backoff or --arrivals",
                                backoffs));
}

}  // namespace

std::string run_study(const SwitchArguments& arguments, bool backoff_given) {
    Study study{arguments, system_of(arguments)};
    if (!study.system.lacks_qubits()) {
        if (arguments.qubits != 0) tell("note", "--qubits has no effect, as it is not below --servers");
        if (backoff_given && arguments.policy.discipline == Discipline::jsq) {
            tell("note", "--backoff has no effect: under jsq a server backs off only when a node lacks a qubit");
        }
    }
    warn_if_slow(study.system, arguments.arrivals);
    study.mean_field = mean_field_of(study.system);
    if (arguments.trajectory > 0) follow_trajectory(study);
    Stopwatch watch;
    study.measured = measure_with_progress(study);
    study.run_s = watch.lap();
    warn_if_unsettled(study.measured.response.settling);
    return arguments.json ? study_json(study) : study_text(study);
}

}  // namespace herald::egs
