#include "herald/tools/run/run.h"

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/stopwatch.h"
#include "herald/support/wording.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/driver/profile.h"
#include "herald/tools/driver/simulation.h"
#include "herald/tools/placement/placement_methods.h"
#include "herald/tools/placement/saved_files.h"
#include "herald/tools/results/console.h"
#include "herald/tools/run/load_scenario.h"
#include "herald/tools/run/run_outputs.h"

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

/// Flags that could do nothing without quantum states.
void refuse_state_flags(const RunArguments& arguments, const Model& model) {
    if (model.states()) return;
    const std::array<std::pair<std::string_view, bool>, 4> flags{
        {{"--deliveries", arguments.deliveries},
         {"--record", arguments.record.has_value()},
         {"--qsm", !arguments.server.endpoint.empty()},
         {"--backend cuda", arguments.options.backend == qsm::BackendChoice::cuda}}};
    for (const auto& [flag, given] : flags) {
        if (given) throw InputError(fmt::format("{}: this scenario keeps no quantum states", flag));
    }
}

/// Similar flags that scripts may pass to scenarios of every family.
void note_idle_state_flags(const RunOptions& options, const Model& model, const Transport& transport) {
    if (model.states() || transport.rank() != 0) return;
    const auto note = [](std::string_view flag) {
        tell("note", fmt::format("{} has no effect, since this scenario keeps no quantum states", flag));
    };
    if (options.offload == qsm::Offload::all) note("--offload all");
    if (options.qsm_link == QsmLink::zeromq) note("--qsm-link zeromq");
}

/// The assignment that the options' files lead to. Empty if they name none.
std::vector<std::uint32_t> assignment_from_files(const Scenario& scenario, const RunOptions& options,
                                                 std::uint32_t workers) {
    const Model& model = *scenario.model;
    std::vector<std::string> notes;
    std::vector<std::uint32_t> assignment;
    if (!options.cost_model_file.empty()) {
        const placement::CostModel costs =
            placement::costs_for(options.partition, options.cost_model_file, "--partition", notes);
        assignment =
            placement::place_nodes(model.topology(), model.load_estimate(), costs, options.placement(), workers, notes);
    } else if (!options.assignment_file.empty()) {
        assignment = placement::read_assignment(read_source(options.assignment_file), model.topology(), scenario.hash,
                                                workers, notes);
    }
    for (const std::string& note : notes) tell("note", note);
    return assignment;
}

std::function<void(const Progress&)> progress_on(ProgressBar& bar, const Topology& topology) {
    const Time first = std::min(topology.busy_from, topology.busy_until - picosecond);
    return [&bar, first, span = (topology.busy_until - first).seconds()](const Progress& progress) {
        bar.update((progress.settled - first).seconds() / span, [&] {
            return fmt::format("at {}, {:.1f}M events", with_unit(std::max(progress.settled, Time{0})),
                               static_cast<double>(progress.events) / 1e6);
        });
    };
}

RunResult run_with_outputs(Model& model, const RunArguments& arguments, const RunOptions& options, Transport& transport,
                           RunOutputs& outputs, Profile* profile, const std::function<bool()>& should_stop) {
    ProgressBar bar;
    Listeners listeners;
    listeners.note = [](std::string_view note) { tell("note", note); };
    listeners.should_stop = [&] { return should_stop() || outputs.failed(); };
    if (ProgressBar::on_terminal()) listeners.progress = progress_on(bar, model.topology());
    if (arguments.trace) listeners.trace = [&](std::string_view line) { outputs.trace->write(line); };
    if (arguments.deliveries) {
        listeners.delivery_line = delivery_row;
        listeners.deliveries = [&](std::string_view row) { outputs.folder->add_delivery(row); };
    }
    if (outputs.recorder) listeners.recorder = &*outputs.recorder;
    if (profile != nullptr) listeners.phases = std::bind_front(&Profile::enter, profile);
    listeners.phases = with_nvtx_ranges(listeners.phases);
    return simulate(model, options, transport, listeners);
}

}  // namespace

RunEnding run_scenario(const RunArguments& arguments, Transport& transport, const std::function<bool()>& should_stop) {
    Stopwatch watch;
    const Scenario scenario = load_scenario(arguments.scenario, transport);
    tell_remarks(scenario, transport);
    if (const auto hint = missing_workload(arguments.scenario, *scenario.model)) throw InputError(*hint);
    refuse_state_flags(arguments, *scenario.model);
    note_idle_state_flags(arguments.options, *scenario.model, transport);
    warn_of_crowding(arguments.options.threads, transport);
    RunOptions options = arguments.options;
    options.server.endpoint = arguments.server.endpoint;
    RunOutputs outputs;
    on_first_rank(transport, [&] {
        options.server = read_server_address(arguments.server);
        options.assignment = assignment_from_files(scenario, options, transport.ranks() * options.threads);
        outputs.open(arguments, *scenario.model);
    });
    const auto profile = arguments.profile ? std::make_unique<Profile>(transport, options.threads) : nullptr;
    const double reading_s = watch.lap();

    RunResult result =
        run_with_outputs(*scenario.model, arguments, options, transport, outputs, profile.get(), should_stop);
    const std::vector<ThreadProfile> threads = profile ? profile->gather() : std::vector<ThreadProfile>();
    RunEnding ending{result.stopped_at, outputs.failed()};
    if (transport.rank() != 0) return ending;
    result.setup_s += reading_s;
    warn_of_idle_qsm(arguments, result);
    ending.output_errors = outputs.finish({arguments.scenario, scenario, options, result}, threads, arguments.json);
    return ending;
}

}  // namespace herald
