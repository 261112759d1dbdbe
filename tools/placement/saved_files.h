#pragma once

#include <span>
#include <string>
#include <vector>

#include "herald/support/source.h"
#include "herald/support/table.h"
#include "herald/tools/placement/cost_model.h"
#include "herald/tools/placement/placement_graph.h"

/// The JSON files that `herald partition` and `herald bench cost` write, and that `--assignment` and `--cost-model`
/// read.
namespace herald::placement {

inline constexpr std::uint32_t most_parts = 65'536;

/// Returns the text of an assignment file. `report` and `tables` stand after the fields that identify the scenario, and
/// before the assignment.
std::string assignment_json(const Topology& topology, std::string_view scenario_hash, const Assignment& assignment,
                            std::uint32_t parts, std::span<const NamedCell> report = {},
                            std::span<const Table> tables = {});

/// Returns each node's worker, below `workers`. If the file has a multiple of that many parts, neighbouring parts share
/// a worker. A station that the file leaves out is placed with one of its routers. `notes` gains a line for each of
/// these, and for a file that was made for another scenario. Throws `InputError` for any other number of parts, and for
/// a name that is unknown, repeated or missing.
Assignment read_assignment(const Source& source, const Topology& topology, std::string_view scenario_hash,
                           std::uint32_t workers, std::vector<std::string>& notes);

/// Returns the text of a cost file. `report` stands before the coefficients, and `tables` after them.
std::string cost_json(const CostModel& costs, std::span<const NamedCell> report = {}, std::vector<Table> tables = {});

/// Parses a cost file. `notes` gains a line for each unknown key. Throws `InputError` if the file is malformed.
CostModel read_costs(const Source& source, std::vector<std::string>& notes);

/// Reads the file at `path`, or returns the built-in costs if that is empty. Throws `InputError` if there is a file but
/// `method` is not `cost`; the message names `flag` as the one that chose the method.
CostModel costs_for(PartitionMethod method, const std::string& path, std::string_view flag,
                    std::vector<std::string>& notes);

}  // namespace herald::placement
