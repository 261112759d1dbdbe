#include <algorithm>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/stopwatch.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/progress_bar.h"
#include "herald/tools/studies/switch/study.h"

namespace herald::egs {
namespace {

void follow_trajectory(Study& study) {
    const double span = study.arguments.trajectory;
    if (!outside_mean_field(study.system)) {
        auto path = mean_field_trajectory(study.system, span, trajectory_steps);
        if (!path) {
            throw InputError(fmt::format(
                "--trajectory {}: the equations would take too many steps; shorten it, or lower --backoff", span));
        }
        study.mean_field_path = std::move(*path);
    }
    study.simulated_path = simulated_trajectory(study.system, study.arguments.seed, span, trajectory_steps);
}

Measurements measure_with_progress(const Study& study) {
    const SwitchArguments& arguments = study.arguments;
    Experiment experiment{arguments.arrivals, arguments.warmup_arrivals(), arguments.seed};
    ProgressBar bar;
    if (ProgressBar::on_terminal()) {
        experiment.progress = [&](std::uint64_t arrivals) {
            const auto done = static_cast<double>(arrivals);
            bar.update(done / static_cast<double>(arguments.arrivals),
                       [&] { return fmt::format("{:.1f}M arrivals", done / 1e6); });
        };
    }
    return measure(study.system, experiment);
}

void warn_if_unsettled(Settling settling) {
    if (settling == Settling::settled) return;
    const char* remedy = settling == Settling::warming_up ? "raise --warmup" : "raise --arrivals, or lower --load";
    tell("warning", fmt::format("{}; {}", text_of(settling), remedy));
}

/// Back-offs are events while a request waits: until a sampling finds it, or for as long as it lacks a qubit.
void warn_if_slow(const QueueSystem& system, std::uint64_t arrivals) {
    const Policy& policy = system.policy;
    double backoffs = system.servers * policy.backoff_rate * (1 - system.load()) / system.arrival_rate();
    if (!system.lacks_qubits()) {
        if (policy.discipline == Discipline::jsq) return;
        backoffs = std::min(backoffs, static_cast<double>(system.flows.size()) / policy.choices);
    }
    if (backoffs < 1e3 || backoffs * static_cast<double>(arrivals) < 1e10) return;
    tell("warning", fmt::format("the run may be very slow, with up to {:.1g} back-offs for each request; "
                                "lower --backoff or --arrivals",
                                backoffs));
}

void switch_command(const SwitchArguments& arguments, bool backoff_given) {
    Study study{arguments, system_of(arguments)};
    if (!study.system.lacks_qubits()) {
        if (arguments.qubits != 0) tell("note", "--qubits has no effect, as it is not below --servers");
        if (backoff_given && arguments.policy.discipline == Discipline::jsq) {
            tell("note", "--backoff has no effect: under jsq a server backs off only when a node lacks a qubit");
        }
    }
    warn_if_slow(study.system, arguments.arrivals);
    study.mean_field = mean_field_of(study.system);
    if (arguments.trajectory > 0) follow_trajectory(study);
    Stopwatch watch;
    study.measured = measure_with_progress(study);
    study.run_s = watch.lap();
    warn_if_unsettled(study.measured.response.settling);
    print_result(arguments.json ? study_json(study) : study_text(study));
}

void add_rates(Command& command, const std::string& name, std::vector<double>& into, const std::string& help) {
    const auto read = [&into](const std::string& text) { into = read_rates(text); };
    command.value(name, "LIST", read, help).shown_default("1");
}

}  // namespace
}  // namespace herald::egs

namespace herald {

void add_switch(Command& herald) {
    constexpr std::uint64_t most_arrivals = 100'000'000'000;
    Command command = herald.subcommand("switch", "Simulate an entanglement switch as a queueing system");
    auto& given = command.keep<egs::SwitchArguments>();
    command.choice("--policy", given.policy.discipline, egs::discipline_names,
                   "Serve the longest of the flows' queues, or join the shortest of the servers'");
    command.count("--flows", given.flows, 1, egs::most_flows, "Pairs of nodes that ask for entanglement");
    command.count("--servers", given.servers, 1, egs::max_servers, "Bell-state analysers");
    command.count("--choices", given.policy.choices, 1, egs::max_choices, "Queues in a sampling, with replacement");
    command.number("--load", given.load, 1e-4, 1e9, "The share of the servers' time that requests need; below 1");
    const Flag backoff = command.number("--backoff", given.policy.backoff_rate, 1e-12, 1e18,
                                        "The rate at which a server that could not start tries again");
    egs::add_rates(command, "--service-rate", given.service_rates, "One for all flows, or a list as for --rates");
    egs::add_rates(command, "--rates", given.rates,
                   "Relative arrival rates, dealt to the flows in turn, as in 1,3 or 150x1,50x3");
    const Flag qubits = command.count("--qubits", given.qubits, 1, egs::most_flows, "Communication qubits of each node")
                            .shown_default("enough");
    command.count("--nodes", given.nodes, 2, std::uint64_t{2} * egs::most_flows, "Nodes that the flows are spread over")
        .shown_default("fewest")
        .needs(qubits);
    command.count("--arrivals", given.arrivals, 1, most_arrivals, "Requests in the run, as in 1e9");
    const auto read_warmup = [&given](const std::string& text) {
        given.warmup = Command::read_count(text, 0, most_arrivals);
    };
    command.value("--warmup", "N", read_warmup, "The first arrivals, which are not measured; a tenth by default");
    command
        .number("--trajectory", given.trajectory, 1e-12, 1e18, "Also show the state from the empty start to this time")
        .shown_default("");
    add_seed(command, given.seed);
    command.json(given.json);
    command.on_run_alone("for more runs at once, start one process for each --seed",
                         [&given, backoff] { egs::switch_command(given, backoff.given()); });
}

}  // namespace herald
