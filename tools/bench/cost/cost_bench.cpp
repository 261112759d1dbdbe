#include "herald/tools/bench/cost/cost_bench.h"

#include <fmt/core.h>

#include "herald/tools/driver/host.h"
#include "herald/tools/placement/saved_files.h"
#include "herald/tools/results/tables.h"

namespace herald::placement {
namespace {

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

}  // namespace

CostReport run_cost_bench(const CalibrationOptions& options) {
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
    return {cost_json({qkd.fit, repeater.fit}, report, {tables.fits, tables.gains}), tables.text()};
}

}  // namespace herald::placement
