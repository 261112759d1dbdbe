#pragma once

#include <span>
#include <string>
#include <vector>

#include "herald/support/source.h"
#include "herald/support/table.h"
#include "herald/tools/placement/cost_model.h"

/// The JSON that `herald bench cost` writes and `--cost-model` reads.
namespace herald::placement {

/// `report` goes before the coefficients, and `tables` after them.
std::string cost_json(const CostModel& costs, std::span<const NamedCell> report = {}, std::vector<Table> tables = {});

/// Throws `InputError`. `notes` gains a line for each key that is not known.
CostModel read_costs(const Source& source, std::vector<std::string>& notes);

/// Those of `options.cost_model_file`, or else the built-in ones. Throws `InputError` if there is a file, but another
/// method than `cost` was chosen by `flag`.
CostModel costs_for(const RunOptions& options, std::string_view flag, std::vector<std::string>& notes);

}  // namespace herald::placement
