#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "herald/models/synthetic/horizon.h"
#include "herald/support/diagnostics.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/progress_bar.h"
#include "herald/tools/results/tables.h"

namespace herald {
namespace {

constexpr std::uint64_t horizon_format = 1;
constexpr std::uint32_t largest_fft_factor = 200;

struct HorizonArguments {
    synthetic::HorizonSpec spec{.steps = 100'000};
    bool json = false;
};

/// The transform takes time in proportion to the largest prime factor.
void require_quick_transform(std::uint32_t sites) {
    std::uint32_t rest = sites;
    for (std::uint32_t factor = 2; factor <= largest_fft_factor; ++factor) {
        while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return;
    throw InputError(fmt::format("--structure-factor: --sites {} has a prime factor above {}; take a rounder number",
                                 sites, largest_fft_factor));
}

/// Without random links the width settles after some N^1.5 steps. With them, the paper's correlation length of 26 at
/// p = 0.1 takes the place of N, and it grows as the links weaken.
double steps_to_settle(const synthetic::HorizonSpec& spec) {
    const double reach = spec.p * spec.q > 0 ? 8 * 2.6 / (spec.p * spec.q) : spec.sites;
    return 10 * std::pow(std::min<double>(reach, spec.sites), 1.5);
}

Table structure_table(const synthetic::HorizonResult& result, std::uint32_t sites) {
    Table table{"structure_factor", {{"k", "k", 6}, {"s", "S(k)", 3}}};
    for (const double power : result.structure_factor) {
        table.rows.push_back({2 * std::numbers::pi * static_cast<double>(table.rows.size() + 1) / sites, power});
    }
    return table;
}

std::string with_error(const synthetic::Estimate& estimate) {
    return fmt::format("{:.5g}{}", estimate.mean, estimate.error ? fmt::format(" +- {:.2g}", *estimate.error) : "");
}

void horizon_command(const HorizonArguments& arguments, bool warm_up_given) {
    synthetic::HorizonSpec spec = arguments.spec;
    if (!warm_up_given) spec.warm_up = spec.steps / 2;
    if (spec.warm_up >= spec.steps) throw InputError("--warm-up must be less than --steps, which includes it");
    spec.steps -= spec.warm_up;
    if (spec.structure_factor) require_quick_transform(spec.sites);
    const bool settled = static_cast<double>(spec.warm_up) >= steps_to_settle(spec);
    if (!settled) {
        tell("warning", fmt::format("the width may still be growing: it settles after about {:.1e} steps, and the "
                                    "warm-up has {}",
                                    steps_to_settle(spec), spec.warm_up));
    }

    synthetic::HorizonResult result;
    {
        ProgressBar bar;
        std::function<void(double)> progress;
        if (ProgressBar::on_terminal())
            progress = [&](double done) { bar.update(done, [] { return "of the steps"; }); };
        result = simulate_horizon(spec, progress);
    }
    std::vector<Table> tables;
    if (spec.structure_factor) tables.push_back(structure_table(result, spec.sites));
    if (!arguments.json) {
        return print_result(fmt::format("{}utilization    {}\nsquared width  {}\n",
                                        tables.empty() ? "" : to_text(tables[0]) + "\n", with_error(result.utilization),
                                        with_error(result.width_squared)));
    }
    const std::vector<NamedCell> fields{{"format", horizon_format},
                                        {"version", std::string(HERALD_VERSION)},
                                        {"seed", spec.seed},
                                        {"sites", std::uint64_t{spec.sites}},
                                        {"p", spec.p},
                                        {"q", spec.q},
                                        {"steps", arguments.spec.steps},
                                        {"warm_up", spec.warm_up},
                                        {"runs", std::uint64_t{spec.runs}},
                                        {"settled", settled},
                                        {"utilization", result.utilization.mean},
                                        {"utilization_error", or_nothing(result.utilization.error)},
                                        {"width_squared", result.width_squared.mean},
                                        {"width_squared_error", or_nothing(result.width_squared.error)}};
    print_result(to_json(fields, tables));
}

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
        horizon_command(arguments, warm_up.given());
    });
}

}  // namespace herald
