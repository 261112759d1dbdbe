#include "herald/tools/cli/qsm_commands.h"

#include <fmt/core.h>

#include "herald/gpu_qsm/server/endpoint.h"
#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/cli/stop_signals.h"
#include "herald/tools/report/bench_table.h"
#include "herald/tools/report/json.h"
#include "herald/tools/report/output_file.h"
#include "herald/tools/report/selftest_table.h"

namespace herald {
namespace {

qsm::ServerOptions server_options(const ServeArguments& arguments) {
    qsm::ServerOptions options = arguments.server;
    try {
        qsm::Endpoint::parse(options.endpoint, qsm::Endpoint::Use::listen, !arguments.key_file.empty());
    } catch (const qsm::Error& error) {
        throw InputError(fmt::format("--listen {}: {}; see --help", excerpt(options.endpoint), error.what()));
    }
    if (!arguments.key_file.empty()) {
        options.secret_key = read_secret_key(arguments.key_file);
        options.allowed_keys = read_public_keys(arguments.allow_file);
    }
    options.run_bytes = arguments.run_memory_mb * 1'000'000;
    options.timeout = std::chrono::seconds(arguments.timeout_s);
    options.note = [](std::string_view note) { tell("note", note); };
    return options;
}

}  // namespace

void serve_command(const ServeArguments& arguments) {
    qsm::ServerOptions options = server_options(arguments);
    const StopSignals signals;
    const qsm::ChosenBackend backend = qsm::choose_backend(arguments.backend, {});
    qsm::Server server(std::move(options), backend);
    const std::jthread watching = signals.watch([&] { server.stop(); });
    print_result(arguments.json ? server_json(server.endpoint(), {backend.name, backend.reason})
                                : server.endpoint() + "\n");
    tell("note", fmt::format("serving with the {} back end ({})", backend.name, backend.reason));
    server.serve();
}

void keygen_command(const KeygenArguments& arguments) {
    write_key_files(arguments.name);
    print_result(arguments.json ? key_files_json(arguments.name + ".key", arguments.name + ".pub")
                                : fmt::format("secret key  {0}.key\npublic key  {0}.pub\n", printable(arguments.name)));
}

void selftest_command(const SelftestArguments& arguments) {
    const qsm::ChosenBackend chosen = qsm::choose_backend(arguments.backend, {});
    const BackendUsed backend{chosen.name, chosen.reason};
    const std::vector<qsm::SelftestRow> rows = qsm::selftest(chosen.make);
    print_result(arguments.json ? selftest_json(backend, rows) : selftest_table(backend, rows));
    if (!std::ranges::all_of(rows, &qsm::SelftestRow::passed)) {
        throw std::runtime_error(fmt::format("the {} back end disagrees with the oracle; do not use it", backend.name));
    }
}

void qsm_bench_command(const QsmBenchArguments& arguments) {
    bench::QsmBenchOptions options = arguments.options;
    options.server = read_server_address(arguments.server);
    const bench::Figures figures = bench::measure_qsm(options);
    print_result(arguments.json ? bench_json(figures) : bench_table(figures));
}

}  // namespace herald
