#pragma once

#include <string>

#include "herald/models/switch/queueing/experiment.h"
#include "herald/tools/cli/switch_arguments.h"

namespace herald::egs {

inline constexpr unsigned trajectory_steps = 100;

/// All that `herald switch` finds out.
struct Study {
    const SwitchArguments& arguments;
    QueueSystem system;
    MeanField mean_field{};
    Measurements measured{};
    // Each is empty, or has `trajectory_steps` + 1 entries.
    std::vector<Snapshot> simulated_path{};
    std::vector<Snapshot> mean_field_path{};
    double run_s = 0;
};

std::string study_json(const Study& study);
std::string study_text(const Study& study);

}  // namespace herald::egs
