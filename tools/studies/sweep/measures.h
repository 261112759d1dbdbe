#pragma once

#include "herald/models/scenario/model.h"
#include "herald/tools/studies/sweep/outcome.h"

namespace herald::sweep {

/// Fills in the items, values and doubts of `outcome` from a model that has run.
///
/// Each row that the scenario lists is an item, and its measures are the columns of `ColumnRole::measure`. Rows that a
/// run draws at random differ from seed to seed, so they count only towards the totals of their table.
void measure(const Model& model, Outcome& outcome);

/// Returns the columns of a model that declare a `headline`. The model need not have run.
std::vector<Headline> headlines_of(const Model& model);

}  // namespace herald::sweep
