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
    Time reached;
};

/// Throws `std::logic_error` if the switch and the two ends of a flow do not count the same pairs.
/// Of a run that was `stopped_at` some time, the pairs count that both ends have taken.
SwitchResults results_of(const Star& star, std::span<const Bytes> worker_models, std::optional<Time> stopped_at);

/// `flows` and `switch`. Without results they have no rows.
std::vector<Table> tables_of(const Star& star, const SwitchResults* results);

std::vector<Model::Total> totals_of(const SwitchResults& results);

}  // namespace herald::egs
