#pragma once

#include <span>
#include <string>

#include "herald/gpu_qsm/selftest/selftest.h"
#include "herald/tools/bench/qsm/figures.h"

namespace herald {

/// These return what `herald bench qsm` prints, without and with `--json`.
std::string bench_table(const bench::Figures& figures);
std::string bench_json(const bench::Figures& figures);

/// These return what `herald qsm selftest` prints, without and with `--json`.
std::string selftest_table(const BackendUsed& backend, std::span<const qsm::SelftestRow> rows);
std::string selftest_json(const BackendUsed& backend, std::span<const qsm::SelftestRow> rows);

}  // namespace herald
