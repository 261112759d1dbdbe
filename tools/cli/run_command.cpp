#include <fmt/core.h>

#include "herald/kernel/stopwatch.h"
#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/cli/load_scenario.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/driver/simulation.h"
#include "herald/tools/report/csv.h"
#include "herald/tools/report/json.h"
#include "herald/tools/report/progress_bar.h"
#include "herald/tools/report/result_folder.h"
#include "herald/tools/report/run_table.h"
#include "herald/tools/report/text.h"

namespace herald {
namespace {

/// The files of a run, which rank 0 alone has open.
struct Outputs {
    std::optional<ResultFolder> folder;
    std::optional<OutputFile> trace;

    void open(const RunArguments& arguments) {
        const auto existing = arguments.force ? OutputFile::Existing::replace : OutputFile::Existing::refuse;
        if (arguments.out) folder.emplace(*arguments.out, arguments.deliveries, existing);
        if (!arguments.trace) return;
        for (const std::string& input : arguments.scenario.files) {
            if (std::error_code missing; std::filesystem::equivalent(input, *arguments.trace, missing)) {
                throw InputError(fmt::format("--trace {}: that is one of the scenario's files", printable(input)));
            }
        }
        trace.emplace(*arguments.trace, existing);
        trace->write("time_s\tfrom\tto\tevent\n");
    }
};

void warn_of_crowding(std::uint32_t threads, const Transport& transport) {
    if (transport.rank() != 0 || threads <= usable_cores()) return;
    tell("note", fmt::format("{} will share {}; under mpirun, --bind-to none gives a rank more than one",
                             counted(threads, "thread"), counted(usable_cores(), "core")));
}

RunResult run_with_outputs(const repeater::Network& network, const RunArguments& arguments, Transport& transport,
                           Outputs& outputs) {
    ProgressBar bar(network);
    Listeners listeners;
    listeners.note = [](std::string_view note) { tell("note", note); };
    if (ProgressBar::on_terminal()) listeners.progress = [&](const Progress& progress) { bar.update(progress); };
    if (arguments.trace) listeners.trace = [&](std::string_view line) { outputs.trace->write(line); };
    if (arguments.deliveries) {
        listeners.delivery_line = delivery_row;
        listeners.deliveries = [&](std::string_view row) { outputs.folder->add_delivery(row); };
    }
    return simulate(network, arguments.options, transport, listeners);
}

}  // namespace

void run_command(const RunArguments& arguments, Transport& transport) {
    Stopwatch watch;
    const repeater::Scenario scenario = load_scenario(arguments.scenario, transport);
    tell_remarks(scenario, transport);
    if (const auto hint = missing_workload(arguments.scenario, scenario.network)) throw InputError(*hint);
    warn_of_crowding(arguments.options.threads, transport);
    Outputs outputs;
    on_first_rank(transport, [&] { outputs.open(arguments); });
    const double reading_s = watch.lap();

    RunResult result = run_with_outputs(scenario.network, arguments, transport, outputs);
    if (transport.rank() != 0) return;
    result.setup_s += reading_s;

    // Whichever of the two places fails, the results still reach the other.
    const RunRecord run{arguments.scenario, scenario, arguments.options, result};
    std::exception_ptr failure;
    try {
        if (outputs.folder) outputs.folder->finish(run);
        if (outputs.trace) outputs.trace->finish();
    } catch (const std::exception&) {
        failure = std::current_exception();
    }
    print_result(arguments.json ? summary_json(run) : run_table(run));
    if (failure) std::rethrow_exception(failure);
}

}  // namespace herald
