#pragma once

#include <optional>

#include "herald/models/repeater/ledger.h"

namespace herald::repeater {

/// The table "timeline": a row for each bin of the span in which `topology` has work, up to where the run stopped.
Table timeline_table(const TimeBins<PairSums>& pairs, const Topology& topology, std::optional<Time> stopped_at);

}  // namespace herald::repeater
