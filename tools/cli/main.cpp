#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/stop_signals.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/output_file.h"

namespace herald {
namespace {

constexpr int exit_failure = 1;
constexpr int exit_bad_input = 2;

void add_commands(Command& herald) {
    for (const auto add : {add_run, add_check, add_sweep, add_report, add_schema, add_generate, add_partition,
                           add_purify, add_switch, add_horizon, add_qsm})
        add(herald);
    Command benches = herald.subcommand("bench", "Measure a part of Herald");
    for (const auto add : {add_qsm_bench, add_scaling_bench, add_cost_bench, add_phold_bench, add_timeouts_bench})
        add(benches);
}

std::unique_ptr<Transport> join_ranks() {
    try {
        return launched_ranks();
    } catch (const std::invalid_argument& error) {
        throw InputError(error.what());
    }
}

int run_program(int argc, char** argv) {
    catch_signals();
    std::unique_ptr<Transport> transport = single_rank();
    try {
        // A server that srun starts is no rank.
        if (argc < 2 || std::string_view(argv[1]) != "qsm") transport = join_ranks();
        Command::dispatch(argc, argv, *transport, add_commands);
        print_result("");  // The parser does not check what it prints.
        return final_status(0);
    } catch (const Stopped& stopped) {
        if (transport->rank() == 0) tell("error", stopped.what());
        return final_status(exit_failure);
    } catch (const InputError& error) {
        if (transport->rank() == 0) tell("error", error.what());
        return final_status(exit_bad_input);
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
