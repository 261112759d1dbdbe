#pragma once

#include <cstdint>
#include <string>

#include "herald/gpu_qsm/server/server.h"
#include "herald/tools/bench/qsm_bench.h"
#include "herald/tools/cli/key_files.h"

/// The commands of `herald` that concern the QSM alone. Each is for one process.
namespace herald {

struct ServeArguments {
    qsm::ServerOptions server;  ///< But for what the members below give.
    qsm::BackendChoice backend = qsm::BackendChoice::automatic;
    std::string key_file;
    std::string allow_file;
    std::uint64_t run_memory_mb = server.run_bytes / 1'000'000;
    std::int64_t timeout_s = server.timeout / std::chrono::seconds(1);
    bool json = false;
};

/// Returns after SIGINT or SIGTERM. The process must have no other thread yet, as that would take the signal.
void serve_command(const ServeArguments& arguments);

struct KeygenArguments {
    std::string name;
    bool json = false;
};

void keygen_command(const KeygenArguments& arguments);

struct SelftestArguments {
    qsm::BackendChoice backend = qsm::BackendChoice::automatic;
    bool json = false;
};

/// Prints its findings, and then throws if any check has failed.
void selftest_command(const SelftestArguments& arguments);

struct QsmBenchArguments {
    bench::QsmBenchOptions options;  ///< But for the server.
    ServerArguments server;
    bool json = false;
};

void qsm_bench_command(const QsmBenchArguments& arguments);

}  // namespace herald
