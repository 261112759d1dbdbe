#pragma once

#include "herald/tools/cli/flags.h"
#include "herald/tools/cli/qsm_commands.h"

/// The flags that concern the QSM. Like flags.h, this is for main.cpp alone.
namespace herald {

inline void add_backend(CLI::App& command, qsm::BackendChoice& backend) {
    add_choice(command, "--backend", backend, "The state back end of the global QSM");
}

/// Two files that are of use only together. Returns `one`.
inline CLI::Option* add_file_pair(CLI::Option* one, CLI::Option* other) {
    other->type_name("FILE")->check(not_empty)->needs(one);
    return one->type_name("FILE")->check(not_empty)->needs(other);
}

/// Returns the option `--qsm`.
inline CLI::Option* add_server(CLI::App& command, ServerArguments& server) {
    CLI::Option* endpoint =
        command.add_option("--qsm", server.endpoint, "Use the herald qsm serve at tcp://HOST:PORT as the global QSM");
    CLI::Option* key = command.add_option("--qsm-key", server.key_file, "This client's secret CURVE key");
    add_file_pair(key, command.add_option("--qsm-server-key", server.server_key_file, "That server's public key"))
        ->needs(endpoint);
    return endpoint->type_name("ENDPOINT")->check(not_empty);
}

inline CLI::App& add_serve(CLI::App& qsm, ServeArguments& serve) {
    CLI::App& command = *qsm.add_subcommand("serve", "Be the global QSM of runs that name this one with --qsm");
    command.add_option("--listen", serve.server.endpoint, "tcp://HOST:PORT, with * for any; see --key")
        ->type_name("ENDPOINT")
        ->default_str(serve.server.endpoint);
    CLI::Option* key = command.add_option("--key", serve.key_file, "The secret CURVE key, needed beyond loopback");
    add_file_pair(key, command.add_option("--allow", serve.allow_file, "The public keys of the clients to admit"));
    add_backend(command, serve.backend);
    add_count<std::uint32_t>(command, "--max-runs", serve.server.max_runs, 1, 1024, "Runs to serve at once");
    add_count<std::uint64_t>(command, "--run-memory", serve.run_memory_mb, 1, 1'000'000'000, "MB for each run");
    add_count<std::int64_t>(command, "--timeout", serve.timeout_s, 1, 86'400,
                            "Seconds of silence after which either side takes the other for dead");
    add_json(command, serve.json);
    return command;
}

inline CLI::App& add_keygen(CLI::App& qsm, KeygenArguments& keygen) {
    CLI::App& command = *qsm.add_subcommand("keygen", "Make a pair of CURVE keys for a server or a client");
    command.add_option("name", keygen.name, "Write NAME.key and NAME.pub")
        ->required()
        ->type_name("NAME")
        ->check(not_empty);
    add_json(command, keygen.json);
    return command;
}

inline CLI::App& add_selftest(CLI::App& qsm, SelftestArguments& selftest) {
    CLI::App& command = *qsm.add_subcommand("selftest", "Check a state back end against a plain oracle");
    add_backend(command, selftest.backend);
    add_json(command, selftest.json);
    return command;
}

inline CLI::App& add_qsm_bench(CLI::App& benches, QsmBenchArguments& bench) {
    CLI::App& command = *benches.add_subcommand("qsm", "Measure the QSM, in process and over ZeroMQ");
    bench::QsmBenchOptions& options = bench.options;
    CLI::Option* replay =
        command.add_option("--replay", options.replay, "Time what herald run --record wrote, in place of swaps");
    replay->type_name("FILE");
    bench::Case& swaps = options.swaps;
    const std::array one_case{
        add_choice(command, "--formalism", swaps.formalism, "Of the states; this and the next three pick one case"),
        add_count<std::uint32_t>(command, "--qubits", swaps.qubits, 4, qsm::max_qubits, "In the state of a swap"),
        add_count<std::uint32_t>(command, "--batch", swaps.batch, 1, 1U << 19U, "Swaps in a window"),
        add_count<std::uint32_t>(command, "--clients", swaps.clients, 1, 64, "That share a window")};
    for (CLI::Option* option : one_case) option->excludes(replay);
    command.callback([one_case, &options] {
        options.sweep = std::ranges::all_of(one_case, [](const CLI::Option* option) { return option->empty(); });
    });
    add_count<std::uint32_t>(command, "--time-ms", options.time_ms, 1, 60'000, "Milliseconds for each row");
    add_backend(command, options.backend);
    add_server(command, bench.server);
    add_json(command, bench.json);
    return command;
}

}  // namespace herald
