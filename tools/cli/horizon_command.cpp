#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/studies/horizon/horizon_study.h"

namespace herald {
namespace {

struct HorizonArguments {
    synthetic::HorizonSpec spec{.steps = 100'000};
    bool json = false;
};

}  // namespace

void add_horizon(Command& herald) {
    Command command = herald.subcommand("horizon", "Grow the virtual time horizon of Korniss et al.");
    auto& arguments = command.keep<HorizonArguments>();
    synthetic::HorizonSpec& spec = arguments.spec;
    constexpr std::uint64_t most_steps = 1'000'000'000'000;
    command.count("--sites", spec.sites, 3, 100'000'000, "Processors on the ring");
    const Flag p =
        command.number("--p", spec.p, 0, 1, "The chance that a site also minds its random partner; 1 with --q");
    const Flag q = command.number("--q", spec.q, 0, 1, "The share of sites that have a partner");
    command.count("--steps", spec.steps, 1, most_steps, "Parallel steps of each run");
    const Flag warm_up =
        command.count("--warm-up", spec.warm_up, 0, most_steps, "Of those, not measured").shown_default("half");
    command.count("--runs", spec.runs, 1, 1'000'000, "Independent runs, which give standard errors");
    command.toggle("--structure-factor", spec.structure_factor, "Also give S(k)");
    add_seed(command, spec.seed);
    command.json(arguments.json);
    command.on_run_alone("it simulates its processors", [=, &arguments] {
        if (q.given() && !p.given()) arguments.spec.p = 1;
        print_result(run_horizon_study(arguments.spec, warm_up.given(), arguments.json));
    });
}

}  // namespace herald
