#include <fmt/core.h>

#include "herald/kernel/stopwatch.h"
#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/cli/load_scenario.h"
#include "herald/tools/cli/run_outputs.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/driver/nvtx.h"
#include "herald/tools/driver/simulation.h"
#include "herald/tools/report/csv.h"
#include "herald/tools/report/json.h"
#include "herald/tools/report/progress_bar.h"
#include "herald/tools/report/run_table.h"
#include "herald/tools/report/text.h"

namespace herald {
namespace {

void warn_of_crowding(std::uint32_t threads, const Transport& transport) {
    if (transport.rank() != 0 || threads <= usable_cores()) return;
    tell("note", fmt::format("{} will share {}; under mpirun, --bind-to none gives a rank more than one",
                             counted(threads, "thread"), counted(usable_cores(), "core")));
}

void warn_of_idle_qsm(const RunArguments& arguments, const RunResult& result) {
    const bool wanted = arguments.options.backend == qsm::BackendChoice::cuda || result.backend.name == "cuda" ||
                        !arguments.server.endpoint.empty() || arguments.record;
    if (!wanted || result.qsm.forwarded != 0 || arguments.options.offload == qsm::Offload::all) return;
    tell("note",
         "no state went to the global QSM, so all stayed with the workers on the CPU; "
         "--offload all is what sends them there");
}

RunResult run_with_outputs(const repeater::Network& network, const RunArguments& arguments, const RunOptions& options,
                           Transport& transport, RunOutputs& outputs, Profile* profile) {
    ProgressBar bar(network);
    Listeners listeners;
    listeners.note = [](std::string_view note) { tell("note", note); };
    if (ProgressBar::on_terminal()) listeners.progress = [&](const Progress& progress) { bar.update(progress); };
    if (arguments.trace) listeners.trace = [&](std::string_view line) { outputs.trace->write(line); };
    if (arguments.deliveries) {
        listeners.delivery_line = delivery_row;
        listeners.deliveries = [&](std::string_view row) { outputs.folder->add_delivery(row); };
    }
    if (outputs.recorder) listeners.recorder = &*outputs.recorder;
    if (profile != nullptr) listeners.phases = std::bind_front(&Profile::enter, profile);
    listeners.phases = with_nvtx_ranges(listeners.phases);
    return simulate(network, options, transport, listeners);
}

}  // namespace

void run_command(const RunArguments& arguments, Transport& transport) {
    Stopwatch watch;
    const repeater::Scenario scenario = load_scenario(arguments.scenario, transport);
    tell_remarks(scenario, transport);
    if (const auto hint = missing_workload(arguments.scenario, scenario.network)) throw InputError(*hint);
    warn_of_crowding(arguments.options.threads, transport);
    RunOptions options = arguments.options;
    options.server.endpoint = arguments.server.endpoint;
    RunOutputs outputs;
    on_first_rank(transport, [&] {
        options.server = read_server_address(arguments.server);
        outputs.open(arguments, scenario.network.formalism);
    });
    const auto profile = arguments.profile ? std::make_unique<Profile>(transport, options.threads) : nullptr;
    const double reading_s = watch.lap();

    RunResult result = run_with_outputs(scenario.network, arguments, options, transport, outputs, profile.get());
    const std::vector<ThreadProfile> threads = profile ? profile->gather() : std::vector<ThreadProfile>();
    if (transport.rank() != 0) return;
    result.setup_s += reading_s;
    warn_of_idle_qsm(arguments, result);

    // Whichever of the two places fails, the results still reach the other.
    const RunRecord run{arguments.scenario, scenario, options, result};
    std::exception_ptr failure;
    try {
        outputs.finish(run, threads);
    } catch (const std::exception&) {
        failure = std::current_exception();
    }
    print_result(arguments.json ? summary_json(run) : run_table(run));
    if (failure) std::rethrow_exception(failure);
}

}  // namespace herald
