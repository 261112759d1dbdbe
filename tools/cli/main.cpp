#include <iostream>
#include <limits>

#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/cli/flags.h"
#include "herald/tools/cli/qsm_flags.h"

namespace herald {
namespace {

constexpr int exit_failure = 1;
constexpr int exit_bad_input = 2;
constexpr std::uint32_t most_threads = 1024;

void add_scenario(CLI::App& command, ScenarioArguments& scenario, bool& json) {
    command.add_option("files", scenario.files, "Scenario files, merged in order")->required()->type_name("FILE");
    command.add_option("--set", scenario.overrides, "Override one value, as in formalism=density_matrix")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
    add_json(command, json);
}

CLI::App& add_run(CLI::App& app, RunArguments& run) {
    CLI::App& command = *app.add_subcommand("run", "Simulate a scenario");
    add_scenario(command, run.scenario, run.json);
    RunOptions& options = run.options;
    add_count<std::uint64_t>(command, "--seed", options.seed, 0, std::numeric_limits<std::uint64_t>::max(),
                             "The run's seed");
    CLI::Option* out = command.add_option("--out", run.out, "Write summary.json and CSV tables here")->type_name("DIR");
    command.add_flag("--deliveries", run.deliveries, "Also write a row for each delivered pair")->needs(out);
    command.add_option("--trace", run.trace, "Write a line for each event here")->type_name("FILE");
    command.add_option("--profile", run.profile, "Write where the time went, for Perfetto")->type_name("FILE");
    CLI::Option* record = command.add_option("--record", run.record, "Write the global QSM's requests, for bench qsm");
    command.add_flag("--force", run.force, "Replace earlier results, traces, profiles and recordings");
    add_count<std::uint32_t>(command, "--threads", options.threads, 1, most_threads, "Worker threads for each rank");
    add_choice(command, "--partition", options.partition, "How nodes are placed; file takes each node's group");
    add_choice(command, "--lookahead", options.lookahead, "The window: T_qc, or T_cc/2 with lagging stations");
    add_choice(command, "--offload", options.offload, "Which states go to the global QSM");
    add_backend(command, options.backend);
    record->type_name("FILE")->excludes(add_server(command, run.server));
    return command;
}

void dispatch(int argc, char** argv, Transport& transport) {
    CLI::App app("Herald, a parallel simulator of quantum networks", "herald");
    app.set_version_flag("--version", "herald " HERALD_VERSION);
    app.require_subcommand(0, 1);
    RunArguments run;
    CheckArguments check;
    const CLI::App& run_chosen = add_run(app, run);
    CLI::App& check_chosen = *app.add_subcommand("check", "Read a scenario and report what is wrong with it");
    add_scenario(check_chosen, check.scenario, check.json);
    ServeArguments serve;
    KeygenArguments keygen;
    CLI::App& qsm = *app.add_subcommand("qsm", "Serve the global QSM, or check its back end")->require_subcommand(1);
    const CLI::App& serve_chosen = add_serve(qsm, serve);
    const CLI::App& keygen_chosen = add_keygen(qsm, keygen);
    SelftestArguments selftest;
    const CLI::App& selftest_chosen = add_selftest(qsm, selftest);
    QsmBenchArguments qsm_bench;
    CLI::App& benches = *app.add_subcommand("bench", "Measure a part of Herald")->require_subcommand(1);
    const CLI::App& qsm_bench_chosen = add_qsm_bench(benches, qsm_bench);

    try {
        app.parse(argc, argv);
    } catch (const CLI::Success& request) {
        if (transport.rank() == 0) app.exit(request);
        return;
    } catch (const CLI::ParseError& error) {
        throw InputError(printable(error.what()) + "; see --help");
    }
    if (run_chosen) {
        run_command(run, transport);
    } else if (check_chosen) {
        check_command(check, transport);
    } else if (serve_chosen) {
        serve_command(serve);
    } else if (keygen_chosen) {
        keygen_command(keygen);
    } else if (selftest_chosen) {
        if (transport.ranks() > 1) throw InputError("qsm selftest runs on one rank; start it once on each node");
        selftest_command(selftest);
    } else if (qsm_bench_chosen) {
        if (transport.ranks() > 1) throw InputError("bench qsm runs on one rank; --clients gives it several clients");
        qsm_bench_command(qsm_bench);
    } else {
        throw InputError("name a command, as in: herald run scenario.json; see --help");
    }
}

int run_program(int argc, char** argv) {
    std::unique_ptr<Transport> transport = single_rank();
    try {
        // A server that srun starts is no rank, and the threads of MPI would take its signals.
        if (argc < 2 || std::string_view(argv[1]) != "qsm") transport = launched_ranks();
        dispatch(argc, argv, *transport);
        return 0;
    } catch (const InputError& error) {
        if (transport->rank() == 0) tell("error", error.what());
        return exit_bad_input;
    } catch (const std::bad_alloc&) {
        tell("error", "out of memory");
    } catch (const std::exception& error) {
        tell(transport->ranks() > 1 ? fmt::format("error on rank {}", transport->rank()) : "error", error.what());
    }
    transport->abort(exit_failure);
    return exit_failure;
}

}  // namespace
}  // namespace herald

int main(int argc, char** argv) { return herald::run_program(argc, argv); }
