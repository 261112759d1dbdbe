#include "herald/tools/studies/horizon/horizon_study.h"

#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/tables.h"

namespace herald {
namespace {

constexpr std::uint64_t horizon_format = 1;
constexpr std::uint32_t largest_fft_factor = 200;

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

}  // namespace

std::string run_horizon_study(const synthetic::HorizonSpec& given, bool warm_up_given, bool json) {
    synthetic::HorizonSpec spec = given;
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
    if (!json) {
        return fmt::format("{}utilization    {}\nsquared width  {}\n", tables.empty() ? "" : to_text(tables[0]) + "\n",
                           with_error(result.utilization), with_error(result.width_squared));
    }
    const std::vector<NamedCell> fields{{"format", horizon_format},
                                        {"version", std::string(HERALD_VERSION)},
                                        {"seed", spec.seed},
                                        {"sites", std::uint64_t{spec.sites}},
                                        {"p", spec.p},
                                        {"q", spec.q},
                                        {"steps", given.steps},
                                        {"warm_up", spec.warm_up},
                                        {"runs", std::uint64_t{spec.runs}},
                                        {"settled", settled},
                                        {"utilization", result.utilization.mean},
                                        {"utilization_error", or_nothing(result.utilization.error)},
                                        {"width_squared", result.width_squared.mean},
                                        {"width_squared_error", or_nothing(result.width_squared.error)}};
    return to_json(fields, tables);
}

}  // namespace herald
