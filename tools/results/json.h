#pragma once

#include <string>

#include "herald/gpu_qsm/selftest/selftest.h"
#include "herald/tools/bench/qsm/figures.h"
#include "herald/tools/results/run_record.h"

/// What `--json` prints. Scripts rely on these fields, so none is ever removed or changes its meaning.
namespace herald {

std::string summary_json(const RunRecord& run);
std::string check_json(const Scenario& scenario);
std::string bench_json(const bench::Figures& figures);
std::string selftest_json(const BackendUsed& backend, std::span<const qsm::SelftestRow> rows);
/// On one line, for a script that waits for the server to start.
std::string server_json(const std::string& endpoint, const BackendUsed& backend);
std::string key_files_json(const std::string& secret_path, const std::string& public_path);

}  // namespace herald
