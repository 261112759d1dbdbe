#pragma once

#include <optional>
#include <vector>

#include "herald/tools/placement/cost_model.h"

namespace herald::placement {

enum class CostFamily : bool { qkd, repeater };

/// The size of a calibration, from the flags of `herald bench cost`.
struct CalibrationOptions {
    std::uint32_t networks = 30;  ///< At least 6. Every third is held out of the fit.
    std::uint32_t repeats = 3;
    std::uint32_t milliseconds = 10;  ///< Of work in each run, in simulated time.
    std::uint64_t seed = 0;
};

/// R² on the runs of the networks that were held out. Nothing where the measured times do not differ.
struct Scores {
    std::optional<double> processing;  ///< Of a worker's mean for a window, at the least of the repeats.
    std::optional<double> exchange;    ///< Of a run's mean for a window, likewise.
    /// The same two of single windows as they first came, with all their noise, which is what Wu et al. fitted.
    std::optional<double> processing_windows;
    std::optional<double> exchange_windows;
    std::optional<double> critical_path;  ///< Of a run's mean for a window.
};

/// The mean over held-out networks of the time that a method saves, as a share of that under a random partition.
struct Gain {
    std::uint32_t workers = 0;
    std::uint32_t networks = 0;
    double cost = 0;  ///< On the critical path.
    double metis = 0;
    double cost_wall = 0;
};

/// The fitted costs of one family, and how well they predict.
struct Calibration {
    Fit fit;
    std::uint64_t fitted_runs = 0;  ///< Without repeats.
    std::uint64_t held_out_runs = 0;
    Scores scores;
    std::vector<Gain> gains;  ///< By rising number of workers.
};

/// Runs generated networks of the family on 2 to 32 threads, and fits the regressions to their CPU times.
Calibration calibrate(CostFamily family, const CalibrationOptions& options);

}  // namespace herald::placement
