#pragma once

#include <optional>
#include <string>

#include "herald/kernel/transport.h"
#include "herald/tools/run/run_record.h"

namespace herald {

/// Rank 0 reads the file, so that every rank has the same bytes and no shared file system is needed.
/// Throws `InputError` on all ranks.
Source load_source(const std::string& path, Transport& transport);

/// Reads and merges a scenario, with each of its files loaded by `load_source`. All ranks call this together.
Scenario load_scenario(const ScenarioArguments& arguments, Transport& transport);

/// Writes the scenario's warnings and notes to standard error, from rank 0.
void tell_remarks(const Scenario& scenario, const Transport& transport);

/// If the scenario has no workload, returns a message that shows how to add one that would run.
std::optional<std::string> missing_workload(const ScenarioArguments& arguments, const Model& model);

}  // namespace herald
