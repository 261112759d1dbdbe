#include "herald/support/diagnostics.h"
#include "herald/support/stopwatch.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/driver/simulation.h"
#include "herald/tools/generate/import/import.h"
#include "herald/tools/python/call.h"
#include "herald/tools/run/result_folder.h"
#include "herald/tools/run/summary.h"
#include "herald/tools/studies/sweep/sweep.h"

namespace herald::python {
namespace {

struct RunRequest {
    ScenarioArguments scenario;
    RunOptions options{.backend = qsm::BackendChoice::cpu};
    std::optional<std::string> out;
    bool force = false;
    bool deliveries = false;
};

/// A row of the packed table "deliveries".
struct PackedDelivery {
    std::uint64_t request;
    std::int64_t time;
    double fidelity;
    double true_fidelity;
};

std::vector<Source> sources_of(const ScenarioArguments& arguments, const Call& call) {
    std::vector<Source> sources;
    sources.reserve(arguments.files.size());
    for (const std::string& file : arguments.files) sources.push_back(call.open(file));
    return sources;
}

ReadOptions read_options(const ScenarioArguments& arguments) {
    return {.strict = arguments.strict, .plugins = arguments.plugins};
}

Scenario scenario_of(const ScenarioArguments& arguments, Call& call, CallResult& answer) {
    Scenario scenario = read_scenario(sources_of(arguments, call), arguments.overrides, read_options(arguments));
    for (const std::string& warning : scenario.warnings) call.warn(warning);
    answer.notes = scenario.notes;
    return scenario;
}

/// The first sentence of the command's message, whose rest is about files and shells.
std::optional<std::string> nothing_to_simulate(const Model& model) {
    std::optional<std::string> message = model.missing_workload({});
    if (message) message->resize(std::min({message->size(), message->find(". "), message->find('\n')}));
    return message;
}

/// The line that the driver puts in order starts with a `PackedDelivery`. For a folder, its CSV row follows.
void listen_to_deliveries(Listeners& listeners, std::string& packed, std::optional<ResultFolder>& folder) {
    listeners.delivery_line = [&folder](const Delivery& delivery) {
        const PackedDelivery row{delivery.request, delivery.key.time.ps, delivery.estimate,
                                 std::max(0.0, delivery.true_fidelity)};
        return std::string(reinterpret_cast<const char*>(&row), sizeof row) + (folder ? delivery_row(delivery) : "");
    };
    listeners.deliveries = [&packed, &folder](std::string_view line) {
        packed += line.substr(0, sizeof(PackedDelivery));
        if (folder) folder->add_delivery(line.substr(sizeof(PackedDelivery)));
    };
}

Table node_table(const Topology& topology, const RunResult& result) {
    Table table{"nodes", {{"node"}, {"worker"}, {"events"}}};
    for (std::size_t id = 0; id < topology.nodes.size(); ++id) {
        table.rows.push_back(
            {topology.nodes[id].name, std::uint64_t{result.nodes[id].worker}, result.nodes[id].events});
    }
    return table;
}

void run_scenario(const RunRequest& request, Call& call, CallResult& answer, Transport& transport) {
    Stopwatch watch;
    const Scenario scenario = scenario_of(request.scenario, call, answer);
    Model& model = *scenario.model;
    if (const auto hint = nothing_to_simulate(model)) throw InputError(*hint);
    if (request.deliveries && !model.states()) throw InputError("--deliveries: this scenario keeps no quantum states");
    if (call.stopped()) return;
    std::optional<ResultFolder> folder;
    if (request.out) {
        folder.emplace(*request.out, model, request.deliveries, replace_if(request.force));
    }
    const double reading_s = watch.lap();

    Listeners listeners;
    listeners.note = [&answer](std::string_view note) { answer.notes.emplace_back(note); };
    const auto disk_failed = [&] { return folder && request.deliveries && folder->deliveries()->failed(); };
    listeners.should_stop = [&] { return call.stopped() || disk_failed(); };
    if (request.deliveries) listen_to_deliveries(listeners, answer.packed["deliveries"], folder);
    RunResult result = simulate(model, request.options, transport, listeners);
    result.setup_s += reading_s;

    const RunRecord run{request.scenario, scenario, request.options, result};
    if (folder) folder->finish(run);
    if (disk_failed()) folder->deliveries()->finish();
    for (std::string& doubt : model.doubts()) call.warn(std::move(doubt));
    answer.json = summary_json(run);
    answer.tables = model.tables();
    for (Table& table : model.details()) answer.tables.push_back(std::move(table));
    answer.tables.push_back(node_table(model.topology(), result));
}

void run_sweep(const sweep::Setup& setup, Call& call, CallResult& answer, Transport& transport) {
    sweep::Callbacks callbacks;
    callbacks.should_stop = [&call] { return call.stopped(); };
    callbacks.remark = [&](std::string_view label, std::string_view text) {
        if (label != "note") return call.warn(std::string(text));
        answer.notes.emplace_back(text);
    };
    sweep::Results results = sweep::run(setup, transport, callbacks);
    if (results.write_error) throw std::system_error(*results.write_error);
    answer.json = std::move(results.summary);
    for (Table* table : {&results.estimates, &results.points, &results.runs, &results.timing})
        answer.tables.push_back(std::move(*table));
    if (setup.with_values) answer.tables.push_back(std::move(results.values));
}

}  // namespace

void declare_run(Command& command, Call& call, CallResult& answer) {
    auto& request = command.keep<RunRequest>();
    add_scenario(command, request.scenario);
    add_seed(command, request.options.seed);
    add_threads(command, request.options.threads);
    const Flag out = command.text("--out", "DIR", request.out, "").not_empty();
    command.toggle("--force", request.force, "").needs(out);
    command.toggle("--deliveries", request.deliveries, "");
    command.on_run([&](Transport& transport) { run_scenario(request, call, answer, transport); });
}

void declare_check(Command& command, Call& call, CallResult& answer) {
    auto& arguments = command.keep<ScenarioArguments>();
    add_scenario(command, arguments);
    command.on_run([&](Transport& /*transport*/) {
        Scenario scenario = scenario_of(arguments, call, answer);
        if (const auto hint = nothing_to_simulate(*scenario.model)) call.warn(scenario.warnings.emplace_back(*hint));
        answer.json = check_json(scenario);
    });
}

void declare_sweep(Command& command, Call& call, CallResult& answer) {
    auto& arguments = command.keep<ScenarioArguments>();
    auto& setup = command.keep<sweep::Setup>();
    add_scenario(command, arguments);
    add_threads(command, setup.threads);
    command.texts("--vary", "PATH=VALUES", setup.vary, "");
    command.text("--seeds", "SEEDS", setup.seeds, "");
    const Flag out = command.text("--out", "DIR", setup.out, "").not_empty();
    command.toggle("--force", setup.force, "").needs(out);
    command.toggle("--values", setup.with_values, "");
    command.on_run([&](Transport& transport) {
        setup.files = sources_of(arguments, call);
        setup.overrides = arguments.overrides;
        setup.read = read_options(arguments);
        run_sweep(setup, call, answer, transport);
    });
}

void declare_import(Command& command, Call& call, CallResult& answer) {
    auto& file = command.keep<std::string>();
    auto& options = command.keep<generate::RepeaterOptions>();
    options.workload = generate::Workload::none;
    command.text("file", "FILE", file, "");
    const auto read_delay = [&options](const std::string& text) { options.classical_delay = read_duration(text); };
    command.value("--classical-delay", "TIME", read_delay, "");
    command.on_run([&](Transport& /*transport*/) {
        generate::Imported imported = generate::import_scenario(call.open(file), {.attribute = "length"}, options);
        for (std::string& note : imported.notes) call.warn(std::move(note));
        answer.json = std::move(imported.scenario);
    });
}

}  // namespace herald::python
