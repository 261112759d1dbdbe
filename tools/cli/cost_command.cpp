#include <fmt/core.h>

#include "herald/tools/bench/cost/calibration.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/placement/cost_file.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/tables.h"

namespace herald {
namespace placement {
namespace {

struct CostArguments {
    CalibrationOptions options;
    std::string out;
    bool force = false;
    bool json = false;
};

struct CostTables {
    Table fits{"fits",
               {{"family", "family"},
                {"fitted_runs", "fitted"},
                {"held_out_runs", "held out"},
                {"processing_r2", "processing", 3},
                {"exchange_r2", "exchange", 3},
                {"critical_path_r2", "critical path", 3},
                {"processing_windows_r2", "processing*", 3},
                {"exchange_windows_r2", "exchange*", 3}}};
    Table gains{"gains",
                {{"family", "family"},
                 {"workers", "workers"},
                 {"networks", "networks"},
                 {"cost_gain", "cost", 2},
                 {"metis_gain", "metis", 2},
                 {"cost_wall_gain", "cost, by the wall clock", 2}}};

    void add(const std::string& family, const Calibration& calibration) {
        const Scores& scores = calibration.scores;
        fits.rows.push_back({family, calibration.fitted_runs, calibration.held_out_runs, or_nothing(scores.processing),
                             or_nothing(scores.exchange), or_nothing(scores.critical_path),
                             or_nothing(scores.processing_windows), or_nothing(scores.exchange_windows)});
        for (const Gain& gain : calibration.gains) {
            gains.rows.push_back({family, std::uint64_t{gain.workers}, std::uint64_t{gain.networks}, gain.cost,
                                  gain.metis, gain.workers <= usable_cores() ? Cell(gain.cost_wall) : Cell()});
        }
    }

    [[nodiscard]] std::string text() const {
        return fmt::format(
            "R2 of CPU time on the held-out runs, for the mean window and (*) for single windows:\n\n{}\n"
            "The share of a random partition's time that is saved, on the critical path of CPU time:\n\n{}",
            to_text(fits), to_text(gains));
    }
};

void cost_command(const CostArguments& arguments) {
    std::optional<OutputFile> out;
    if (!arguments.out.empty()) {
        out.emplace(arguments.out, arguments.force ? OutputFile::Existing::replace : OutputFile::Existing::refuse);
    }
    const CalibrationOptions& options = arguments.options;
    const Calibration qkd = calibrate(CostFamily::qkd, options);
    const Calibration repeater = calibrate(CostFamily::repeater, options);
    CostTables tables;
    tables.add("qkd", qkd);
    tables.add("repeater", repeater);

    const std::vector<NamedCell> report{{"seed", options.seed},
                                        {"networks", std::uint64_t{options.networks}},
                                        {"repeats", std::uint64_t{options.repeats}},
                                        {"milliseconds", std::uint64_t{options.milliseconds}},
                                        {"cores", std::uint64_t{usable_cores()}}};
    const std::string json = cost_json({qkd.fit, repeater.fit}, report, {tables.fits, tables.gains});
    if (out) {
        out->write(json);
        out->finish();
    }
    print_result(arguments.json ? json : tables.text());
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
