#pragma once

#include <span>
#include <string>
#include <vector>

#include "herald/support/source.h"
#include "herald/support/table.h"
#include "herald/tools/placement/cost_model.h"

/// The JSON that `herald bench cost` writes and `--cost-model` reads.
namespace herald::placement {

/// Returns the text of a cost file. `report` stands before the coefficients, and `tables` after them.
std::string cost_json(const CostModel& costs, std::span<const NamedCell> report = {}, std::vector<Table> tables = {});

/// Parses a cost file. `notes` gains a line for each unknown key. Throws `InputError` if the file is malformed.
CostModel read_costs(const Source& source, std::vector<std::string>& notes);

/// Reads the file at `path`, or returns the built-in costs if that is empty. Throws `InputError` if there is a file but
/// `method` is not `cost`; the message names `flag` as the one that chose the method.
CostModel costs_for(PartitionMethod method, const std::string& path, std::string_view flag,
                    std::vector<std::string>& notes);

}  // namespace herald::placement
