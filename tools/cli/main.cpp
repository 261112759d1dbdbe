#include <charconv>
#include <iostream>
#include <limits>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/console.h"

namespace herald {
namespace {

constexpr int exit_failure = 1;
constexpr int exit_bad_input = 2;
constexpr std::uint32_t most_threads = 1024;

/// CLI11's own conversion would read "-1" as a huge number, and "010" as eight.
template <class Number>
void add_count(CLI::App& command, const std::string& flag, Number& value, Number least, Number most,
               const std::string& help) {
    const auto read = [=, &value](const std::string& text) {
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
        if (error != std::errc{} || end != text.data() + text.size() || value < least || value > most) {
            throw CLI::ValidationError(
                flag, fmt::format("{} is not a whole number from {} to {}", in_quotes(text), least, most));
        }
    };
    command.add_option_function<std::string>(flag, read, help)->type_name("N")->default_str(std::to_string(value));
}

template <class Enum>
void add_choice(CLI::App& command, const std::string& flag, Enum& value, const std::string& help) {
    const auto names = names_of(value);
    const auto read = [=, &value](const std::string& text) {
        const auto found = std::ranges::find(names, text);
        if (found == names.end()) {
            throw CLI::ValidationError(flag,
                                       fmt::format("{} is not one of {}", in_quotes(text), fmt::join(names, ", ")));
        }
        value = static_cast<Enum>(found - names.begin());
    };
    command.add_option_function<std::string>(flag, read, help)
        ->type_name(fmt::format("{}", fmt::join(names, "|")))
        ->default_str(std::string(name_of(value)));
}

void add_scenario(CLI::App& command, ScenarioArguments& scenario, bool& json) {
    command.add_option("files", scenario.files, "Scenario files, merged in order")->required()->type_name("FILE");
    command.add_option("--set", scenario.overrides, "Override one value, as in formalism=density_matrix")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
    command.add_flag("--json", json, "Print one JSON object");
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
    command.add_flag("--force", run.force, "Replace earlier results and traces");
    add_count<std::uint32_t>(command, "--threads", options.threads, 1, most_threads, "Worker threads for each rank");
    add_choice(command, "--partition", options.partition, "How nodes are placed; file takes each node's group");
    add_choice(command, "--lookahead", options.lookahead, "The window: T_qc, or T_cc/2 with lagging stations");
    add_choice(command, "--offload", options.offload, "Which states go to the global QSM");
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
    } else {
        throw InputError("name a command, as in: herald run scenario.json; see --help");
    }
}

int run_program(int argc, char** argv) {
    std::unique_ptr<Transport> transport = single_rank();
    try {
        transport = launched_ranks();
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
