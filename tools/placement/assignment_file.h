#pragma once

#include <span>
#include <string>
#include <vector>

#include "herald/support/source.h"
#include "herald/support/table.h"
#include "herald/tools/placement/placement_graph.h"

/// The JSON that `herald partition` writes and `herald run --assignment` reads.
namespace herald::placement {

inline constexpr std::uint32_t most_parts = 65'536;

/// `report` and `tables` go between the fields that say what the assignment is of, and the assignment.
std::string assignment_json(const Topology& topology, std::string_view scenario_hash, const Assignment& assignment,
                            std::uint32_t parts, std::span<const NamedCell> report = {},
                            std::span<const Table> tables = {});

/// By node, one of `workers`. If the file has a multiple of that many parts, neighbouring ones share a worker.
/// A station that it leaves out sits with a router. `notes` tells of these, and of a file made for another scenario.
/// Throws `InputError` for any other number of parts, and for a name that is unknown, repeated or missing.
Assignment read_assignment(const Source& source, const Topology& topology, std::string_view scenario_hash,
                           std::uint32_t workers, std::vector<std::string>& notes);

}  // namespace herald::placement
