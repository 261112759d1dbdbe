#include <filesystem>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/stopwatch.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/placement/measured_load.h"
#include "herald/tools/placement/partition_report.h"
#include "herald/tools/placement/placement_methods.h"
#include "herald/tools/placement/saved_files.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/run/load_scenario.h"

namespace herald {
namespace placement {
namespace {

struct PartitionArguments {
    ScenarioArguments scenario;
    PlacementOptions options;
    std::uint32_t parts = 0;
    std::string weights;
    std::string cost_model;
    std::string out;
    bool force = false;
    bool json = false;
};

/// Empty without `--weights`.
std::string weights_file(const PartitionArguments& arguments) {
    std::error_code unknown;
    const std::filesystem::path path = arguments.weights;
    return std::filesystem::is_directory(path, unknown) ? path / "nodes.csv" : path;
}

void open_out(const PartitionArguments& arguments, std::optional<OutputFile>& out) {
    if (arguments.out.empty()) return;
    std::vector<std::string> inputs = arguments.scenario.files;
    inputs.insert(inputs.end(), {weights_file(arguments), arguments.cost_model});
    std::error_code unknown;
    for (const std::string& input : inputs) {
        if (!std::filesystem::equivalent(input, arguments.out, unknown)) continue;
        throw InputError(fmt::format("--out {}: that is one of this command's inputs", printable(arguments.out)));
    }
    out.emplace(arguments.out, replace_if(arguments.force));
}

LoadEstimate load_estimate_for(const PartitionArguments& arguments, const Model& model, const Topology& topology,
                               std::vector<std::string>& notes) {
    LoadEstimate expected_load = model.load_estimate();
    if (arguments.weights.empty()) return expected_load;
    if (expected_load.by_photons) {
        throw InputError(
            "--weights: the work of this network follows its photons, which counts of events do not show; "
            "use --method cost");
    }
    use_measured_load(topology, read_node_events(read_source(weights_file(arguments)), topology), expected_load, notes);
    return expected_load;
}

void partition_command(const PartitionArguments& arguments, bool seed_given) {
    const PlacementOptions& options = arguments.options;
    std::vector<std::string> notes;
    const CostModel costs = costs_for(options.partition, arguments.cost_model, "--method", notes);
    if (seed_given && !needs_seed(options.partition)) {
        notes.push_back(fmt::format("--seed has no effect on --method {}", name_of(options.partition)));
    }
    const std::unique_ptr<Transport> transport = single_rank();
    const Scenario scenario = load_scenario(arguments.scenario, *transport);
    tell_remarks(scenario, *transport);
    std::optional<OutputFile> out;
    open_out(arguments, out);

    Stopwatch watch;
    const Topology topology = scenario.model->topology();
    const LoadEstimate expected_load = load_estimate_for(arguments, *scenario.model, topology, notes);
    const Assignment assignment = place_nodes(topology, expected_load, costs, options, arguments.parts, notes);
    const PartitionReport report(topology, expected_load, options, assignment, arguments.parts, watch.lap());
    note_limits(topology, expected_load, arguments.parts, notes);
    for (const std::string& note : notes) tell("note", note);

    const auto json = [&] {
        const Table table = report.table();
        return assignment_json(topology, scenario.hash, assignment, arguments.parts,
                               report.fields(arguments.weights, arguments.cost_model), {&table, 1});
    };
    if (out) {
        out->write(json());
        out->finish();
    }
    print_result(arguments.json ? json() : report.text());
}

}  // namespace
}  // namespace placement

void add_partition(Command& herald) {
    Command command =
        herald.subcommand("partition", "Share out a scenario's nodes, and report the balance and the cut");
    auto& arguments = command.keep<placement::PartitionArguments>();
    PlacementOptions& options = arguments.options;
    add_scenario(command, arguments.scenario);
    command.json(arguments.json);
    command.count("--parts", arguments.parts, 1, placement::most_parts, "The workers of the run: ranks times threads")
        .shown_default("")
        .required();
    command.choice("--method", options.partition, names_of(options.partition), "As --partition of herald run");
    const Flag seed = add_seed(command, options.seed);
    command.choice("--lookahead", options.lookahead, names_of(options.lookahead), "As in herald run");
    command.text("--weights", "DIR", arguments.weights, "Take the load from the result folder of an earlier run")
        .not_empty();
    command.text("--cost-model", "FILE", arguments.cost_model, "From herald bench cost, for --method cost").not_empty();
    const Flag out = command.text("--out", "FILE", arguments.out, "Save the assignment, for herald run").not_empty();
    command.toggle("--force", arguments.force, "Replace an earlier file").needs(out);
    command.on_run_alone("start it without a launcher, and give the number of workers as --parts",
                         [&arguments, seed] { placement::partition_command(arguments, seed.given()); });
}

}  // namespace herald
