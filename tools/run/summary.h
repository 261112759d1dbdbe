#pragma once

#include <string>

#include "herald/tools/run/run_record.h"

/// What `herald run` and `herald check` print. Scripts rely on the fields of the JSON, so none is ever removed or
/// changes its meaning.
namespace herald {

/// Returns what `herald run --json` prints, which is also the text of summary.json.
std::string summary_json(const RunRecord& run);

/// Returns what `herald check --json` prints.
std::string check_json(const Scenario& scenario);

/// Returns what `herald run` prints without `--json`.
std::string run_table(const RunRecord& run);

}  // namespace herald
