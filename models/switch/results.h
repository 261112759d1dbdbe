#pragma once

#include "herald/models/scenario/model.h"
#include "herald/models/switch/prediction.h"
#include "herald/models/switch/statistics.h"

namespace herald::egs {

/// The outcome of a run of a scenario that has flows.
struct SwitchResults {
    Statistics statistics;
    SteadyMean response;
    Prediction prediction;
    Time reached;  ///< The simulated time at which the run ended.
};

/// Merges what the workers have packed. If the run was `stopped_at` some time, only the pairs that both ends have taken
/// count. Throws `std::logic_error` if the switch and the two ends of a flow do not count the same pairs.
SwitchResults results_of(const Star& star, std::span<const Bytes> worker_models, std::optional<Time> stopped_at);

/// The tables `flows` and `switch`. They have no rows if `results` is null.
std::vector<Table> tables_of(const Star& star, const SwitchResults* results);

/// The lines that sum the run up on a terminal.
std::vector<Model::Total> totals_of(const SwitchResults& results);

/// Returns the reasons to doubt the results: a mean that has not settled, flows whose requests were mostly not served,
/// and flows whose heralds were mostly false.
std::vector<std::string> doubts_of(const Star& star, const SwitchResults& results);

}  // namespace herald::egs
