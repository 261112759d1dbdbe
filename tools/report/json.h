#pragma once

#include <string>

#include "herald/tools/report/run_record.h"

/// What `--json` prints. Scripts rely on these fields, so none is ever removed or changes its meaning.
namespace herald {

std::string summary_json(const RunRecord& run);
std::string check_json(const repeater::Scenario& scenario);

/// `text` as a JSON string in plain ASCII, which is safe on a terminal.
std::string json_string(std::string_view text);

}  // namespace herald
