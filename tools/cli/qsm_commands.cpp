#include <thread>

#include <fmt/core.h>

#include "herald/gpu_qsm/server/endpoint.h"
#include "herald/gpu_qsm/server/server.h"
#include "herald/support/diagnostics.h"
#include "herald/tools/bench/qsm/qsm_bench.h"
#include "herald/tools/bench/qsm/results.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/cli/stop_signals.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/tables.h"

namespace herald {
namespace {

struct ServeArguments {
    qsm::ServerOptions server;  ///< But for what the members below give.
    qsm::BackendChoice backend = qsm::BackendChoice::automatic;
    std::string key_file;
    std::string allow_file;
    std::uint64_t run_memory_mb = server.run_bytes / 1'000'000;
    std::int64_t timeout_s = server.timeout / std::chrono::seconds(1);
    bool json = false;
};

struct KeygenArguments {
    std::string name;
    bool json = false;
};

struct SelftestArguments {
    qsm::BackendChoice backend = qsm::BackendChoice::automatic;
    bool json = false;
};

struct QsmBenchArguments {
    bench::QsmBenchOptions options;  ///< But for the server.
    ServerArguments server;
    bool json = false;
};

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

/// On one line, for a script that waits for the server to start.
std::string server_json(const std::string& endpoint, const BackendUsed& backend) {
    std::string text;
    JsonWriter json(text, JsonLayout::compact, JsonCharset::unicode);
    json.begin_object().member("endpoint", endpoint);
    json.member("backend", backend.name).member("backend_reason", backend.reason).end();
    return text + '\n';
}

/// Returns after SIGINT or SIGTERM.
void serve_command(const ServeArguments& arguments) {
    qsm::ServerOptions options = server_options(arguments);
    stop_signalled();
    const qsm::ChosenBackend backend = qsm::choose_backend(arguments.backend, {});
    qsm::Server server(std::move(options), backend);
    const std::jthread watching([&](const std::stop_token& unwanted) {
        while (!unwanted.stop_requested() && !stop_signalled())
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
        server.stop();
    });
    print_result(arguments.json ? server_json(server.endpoint(), {backend.name, backend.reason})
                                : server.endpoint() + "\n");
    tell("note", fmt::format("serving with the {} back end ({})", backend.name, backend.reason));
    server.serve();
}

void keygen_command(const KeygenArguments& arguments) {
    write_key_files(arguments.name);
    const std::vector<NamedCell> files{{"secret_key_file", arguments.name + ".key"},
                                       {"public_key_file", arguments.name + ".pub"}};
    print_result(arguments.json ? to_json(files)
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

void add_serve(Command command) {
    auto& serve = command.keep<ServeArguments>();
    command.text("--listen", "ENDPOINT", serve.server.endpoint, "tcp://HOST:PORT, with * for any; see --key")
        .shown_default(serve.server.endpoint);
    const Flag key = command.text("--key", "FILE", serve.key_file, "The secret CURVE key, needed beyond loopback");
    require_together(key, command.text("--allow", "FILE", serve.allow_file, "The public keys of the clients to admit"));
    add_backend(command, serve.backend);
    command.count("--max-runs", serve.server.max_runs, 1, 1024, "Runs to serve at once");
    command.count("--run-memory", serve.run_memory_mb, 1, 1'000'000'000, "MB for each run");
    command.count("--timeout", serve.timeout_s, 1, 86'400,
                  "Seconds of silence after which either side takes the other for dead");
    command.json(serve.json);
    command.on_run([&serve](Transport& /*alone*/) { serve_command(serve); });
}

void add_keygen(Command command) {
    auto& keygen = command.keep<KeygenArguments>();
    command.text("name", "NAME", keygen.name, "Write NAME.key and NAME.pub").required().not_empty();
    command.json(keygen.json);
    command.on_run([&keygen](Transport& /*alone*/) { keygen_command(keygen); });
}

void add_selftest(Command command) {
    auto& selftest = command.keep<SelftestArguments>();
    add_backend(command, selftest.backend);
    command.json(selftest.json);
    command.on_run_alone("start it once on each node", [&selftest] { selftest_command(selftest); });
}

}  // namespace

void add_qsm(Command& herald) {
    Command qsm = herald.subcommand("qsm", "Serve the global QSM, or check its back end");
    add_serve(qsm.subcommand("serve", "Be the global QSM of runs that name this one with --qsm"));
    add_keygen(qsm.subcommand("keygen", "Make a pair of CURVE keys for a server or a client"));
    add_selftest(qsm.subcommand("selftest", "Check a state back end against a plain oracle"));
}

void add_qsm_bench(Command& benches) {
    Command command = benches.subcommand("qsm", "Measure the QSM, in process and over ZeroMQ");
    auto& arguments = command.keep<QsmBenchArguments>();
    bench::QsmBenchOptions& options = arguments.options;
    const Flag replay =
        command.text("--replay", "FILE", options.replay, "Time what herald run --record wrote, in place of swaps");
    bench::Case& swaps = options.swaps;
    const std::array one_case{command.choice("--formalism", swaps.formalism, names_of(swaps.formalism),
                                             "Of the states; this and the next three pick one case"),
                              command.count("--qubits", swaps.qubits, 4, qsm::max_qubits, "In the state of a swap"),
                              command.count("--batch", swaps.batch, 1, 1U << 19U, "Swaps in a window"),
                              command.count("--clients", swaps.clients, 1, 64, "That share a window")};
    for (Flag flag : one_case) flag.excludes(replay);
    command.count("--time-ms", options.time_ms, 1, 60'000, "Milliseconds for each row");
    add_backend(command, options.backend);
    add_server(command, arguments.server);
    command.json(arguments.json);
    command.on_run_alone("--clients gives it several clients", [one_case, &arguments] {
        arguments.options.sweep = std::ranges::none_of(one_case, &Flag::given);
        qsm_bench_command(arguments);
    });
}

}  // namespace herald
