#include <fmt/format.h>

#include "herald/models/scenario/json_schema.h"
#include "herald/support/wording.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/cli/stop_signals.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/tables.h"
#include "herald/tools/run/load_scenario.h"
#include "herald/tools/run/run.h"
#include "herald/tools/run/summary.h"

namespace herald {
namespace {

struct CheckArguments {
    ScenarioArguments scenario;
    bool json = false;
};

void check_command(const CheckArguments& arguments, Transport& transport) {
    Scenario scenario = load_scenario(arguments.scenario, transport);
    if (auto hint = missing_workload(arguments.scenario, *scenario.model))
        scenario.warnings.push_back(std::move(*hint));
    tell_remarks(scenario, transport);
    if (transport.rank() != 0) return;
    std::vector<std::string> counts;
    for (const Model::Count& count : scenario.model->counts()) counts.push_back(counted(count.number, count.noun));
    print_result(arguments.json ? check_json(scenario)
                                : fmt::format("{}: no errors, {}\n", fmt::join(counts, ", "),
                                              counted(scenario.warnings.size(), "warning")));
}

}  // namespace

void add_check(Command& herald) {
    Command command = herald.subcommand("check", "Read a scenario and report what is wrong with it");
    auto& check = command.keep<CheckArguments>();
    add_scenario(command, check.scenario);
    command.json(check.json);
    command.on_run([&check](Transport& transport) { check_command(check, transport); });
}

void add_schema(Command& herald) {
    Command command = herald.subcommand("schema", "Print the JSON Schema of scenario files, for an editor");
    command.on_run([](Transport& transport) {
        if (transport.rank() == 0) print_result(scenario_schema());
    });
}

void add_run(Command& herald) {
    Command command = herald.subcommand("run", "Simulate a scenario");
    auto& run = command.keep<RunArguments>();
    RunOptions& options = run.options;
    add_scenario(command, run.scenario);
    command.json(run.json);
    add_seed(command, options.seed);
    const Flag out = command.text("--out", "DIR", run.out, "Write summary.json and CSV tables here");
    command.toggle("--deliveries", run.deliveries, "Also write a row for each delivered pair").needs(out);
    command.text("--trace", "FILE", run.trace, "Write a line for each event here");
    command.text("--profile", "FILE", run.profile, "Write where the time went, for Perfetto");
    Flag record = command.text("--record", "FILE", run.record, "Write the global QSM's requests, for bench qsm");
    command.toggle("--force", run.force, "Replace earlier results, traces, profiles and recordings");
    add_threads(command, options.threads);
    const Flag partition = command.choice("--partition", options.partition, names_of(options.partition),
                                          "How nodes are placed; file takes each node's group");
    command.text("--cost-model", "FILE", options.cost_model_file, "From herald bench cost, for --partition cost")
        .not_empty();
    command.text("--assignment", "FILE", options.assignment_file, "Place the nodes as herald partition saved them")
        .not_empty()
        .excludes(partition);
    command.choice("--lookahead", options.lookahead, names_of(options.lookahead),
                   "The window: T_qc, or T_cc/2 with lagging stations");
    command.choice("--offload", options.offload, names_of(options.offload), "Which states go to the global QSM");
    const auto check_sync = add_sync(command, options.sync);
    add_backend(command, options.backend);
    const Flag server = add_server(command, run.server);
    record.excludes(server);
    command
        .choice("--qsm-link", options.qsm_link, names_of(options.qsm_link),
                "What carries requests to the embedded global QSM")
        .excludes(server);
    command.on_run([&run, check_sync](Transport& transport) {
        check_sync();
        const RunEnding ending = run_scenario(run, transport, stop_signalled);
        std::vector<std::string> errors = ending.output_errors;
        if (ending.stopped_at) {
            errors.push_back(fmt::format("{} stopped the run at {}; its results are partial",
                                         ending.stopped_by_output ? "the failed write" : "a signal",
                                         with_unit(*ending.stopped_at)));
        }
        if (!errors.empty()) throw Stopped(fmt::format("{}", fmt::join(errors, "\n")));
    });
}

}  // namespace herald
