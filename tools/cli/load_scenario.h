#pragma once

#include <optional>
#include <string>

#include "herald/kernel/transport.h"
#include "herald/tools/report/run_record.h"

namespace herald {

/// Rank 0 reads the files, so that every rank has the same bytes and no shared file system is needed.
/// Throws `InputError` on all ranks.
repeater::Scenario load_scenario(const ScenarioArguments& arguments, Transport& transport);

/// Writes the scenario's warnings and notes to standard error, from rank 0.
void tell_remarks(const repeater::Scenario& scenario, const Transport& transport);

/// For a scenario with no workload, a message that shows how to add one that would run.
std::optional<std::string> missing_workload(const ScenarioArguments& arguments, const repeater::Network& network);

}  // namespace herald
