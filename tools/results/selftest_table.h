#pragma once

#include <span>
#include <string>

#include "herald/gpu_qsm/selftest/selftest.h"
#include "herald/tools/driver/result.h"

namespace herald {

/// What `herald qsm selftest` prints without `--json`.
std::string selftest_table(const BackendUsed& backend, std::span<const qsm::SelftestRow> rows);

}  // namespace herald
