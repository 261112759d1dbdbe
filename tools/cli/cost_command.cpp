
#include "herald/tools/bench/cost/cost_bench.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/results/output_file.h"

namespace herald {
namespace placement {
namespace {

struct CostArguments {
    CalibrationOptions options;
    std::string out;
    bool force = false;
    bool json = false;
};

void cost_command(const CostArguments& arguments) {
    std::optional<OutputFile> out;
    if (!arguments.out.empty()) {
        out.emplace(arguments.out, replace_if(arguments.force));
    }
    const CostReport report = run_cost_bench(arguments.options);
    if (out) {
        out->write(report.json);
        out->finish();
    }
    print_result(arguments.json ? report.json : report.text);
}

}  // namespace
}  // namespace placement

void add_cost_bench(Command& benches) {
    Command command = benches.subcommand("cost", "Fit the model of --partition cost to this machine, and test it");
    auto& arguments = command.keep<placement::CostArguments>();
    command.json(arguments.json);
    command.count("--networks", arguments.options.networks, 6, 600, "Of each family; every third is held out");
    command.count("--repeats", arguments.options.repeats, 1, 100, "Of each run; the least time counts");
    command.count("--milliseconds", arguments.options.milliseconds, 1, 100, "Of simulated work in each run");
    add_seed(command, arguments.options.seed);
    const Flag out = command.text("--out", "FILE", arguments.out, "Save the model, for --cost-model").not_empty();
    command.toggle("--force", arguments.force, "Replace an earlier file").needs(out);
    command.on_run_alone("start it without a launcher", [&arguments] { placement::cost_command(arguments); });
}

}  // namespace herald
