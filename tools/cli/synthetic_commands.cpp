#include <cmath>

#include <fmt/core.h>

#include "herald/models/synthetic/phold.h"
#include "herald/models/synthetic/timeouts.h"
#include "herald/support/diagnostics.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/driver/simulation.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/run/summary.h"

namespace herald {
namespace {

// Times are given in microseconds.
constexpr double shortest_us = 1e-6;
constexpr double longest_us = 1e9;
constexpr std::uint64_t most_pending_events = 1'000'000'000;

Time from_microseconds(double microseconds) { return Time{std::llround(microseconds * 1e6)}; }

/// What the two benchmarks share.
struct RingArguments {
    std::uint32_t nodes = 16'384;
    std::uint32_t reach = 0;
    double least_delay = 1;
    double end = 100;
    RunOptions options{.partition = PartitionMethod::block};
    bool json = false;

    [[nodiscard]] synthetic::Ring ring() const {
        if (2 * reach >= nodes) throw InputError("--reach must be less than half of --nodes");
        return {nodes, reach, from_microseconds(least_delay), from_microseconds(end)};
    }
};

/// `describe` gives the model's own flags as they could be typed again.
void add_ring_bench(Command& command, RingArguments& arguments, std::function<std::unique_ptr<Model>()> make,
                    std::function<std::string()> describe) {
    command.count("--nodes", arguments.nodes, 1, max_nodes - 1, "Nodes");
    command.count("--reach", arguments.reach, 0, 64, "Send only this far round a ring of the nodes; 0 for anywhere");
    command.number("--lookahead-time", arguments.least_delay, shortest_us, longest_us,
                   "The least delay, in microseconds like all times here");
    command.number("--end", arguments.end, shortest_us, 1e12, "When the run stops");
    add_seed(command, arguments.options.seed);
    add_threads(command, arguments.options.threads);
    const auto check_sync = add_sync(command, arguments.options.sync);
    command.json(arguments.json);
    command.on_run(
        [&arguments, check_sync, make = std::move(make), describe = std::move(describe)](Transport& transport) {
            check_sync();
            const ScenarioArguments given{
                {},
                {fmt::format("--nodes {} --reach {} --lookahead-time {} --end {} {}", arguments.nodes, arguments.reach,
                             arguments.least_delay, arguments.end, describe())}};
            const Scenario scenario{make(), {}, {}, {}};
            Listeners listeners;
            listeners.note = [](std::string_view note) { tell("note", note); };
            const RunResult result = simulate(*scenario.model, arguments.options, transport, listeners);
            if (transport.rank() != 0) return;
            const RunRecord run{given, scenario, arguments.options, result};
            const double millions = static_cast<double>(result.events) / result.run_s / 1e6;
            print_result(arguments.json
                             ? summary_json(run)
                             : run_table(run) + fmt::format("speed     {:.2f} million events a second\n", millions));
        });
}

struct PholdArguments : RingArguments {
    std::uint32_t start_events = 16;
    double remote = 0.25;
    double mean = 1;
};

struct TimeoutsArguments : RingArguments {
    double jitter = 9;
    double timeout = 200;
    double pause = 100;
    double loss = 0.01;
};

}  // namespace

void add_phold_bench(Command& benches) {
    Command command = benches.subcommand("phold", "Measure the kernel on PHOLD");
    auto& phold = command.keep<PholdArguments>();
    command.count("--start-events", phold.start_events, 1, 1'000'000, "Of each node");
    command.number("--remote", phold.remote, 0, 1, "The chance that an event's successor is on a random node");
    command.number("--mean", phold.mean, 0, longest_us / 10, "Of the exponential part of each delay");
    const auto make = [&phold] {
        if (std::uint64_t{phold.nodes} * phold.start_events > most_pending_events) {
            throw InputError(
                fmt::format("--nodes times --start-events is more than the limit of {}", most_pending_events));
        }
        return synthetic::make_phold({phold.ring(), phold.start_events, phold.remote, from_microseconds(phold.mean)});
    };
    add_ring_bench(command, phold, make, [&phold] {
        return fmt::format("--start-events {} --remote {} --mean {}", phold.start_events, phold.remote, phold.mean);
    });
}

void add_timeouts_bench(Command& benches) {
    Command command =
        benches.subcommand("timeouts", "Run control traffic with timeouts, to judge relaxed synchronisation");
    auto& control = command.keep<TimeoutsArguments>();
    control.nodes = 256;
    control.end = 100'000;
    command.number("--jitter", control.jitter, 0, longest_us, "A message takes up to this beyond the least delay");
    command.number("--timeout", control.timeout, shortest_us, longest_us, "How long a node waits for a reply");
    command.number("--pause", control.pause, 0, longest_us / 10, "The mean time before it asks again");
    command.number("--loss", control.loss, 0, 1, "The chance that a request is ignored");
    const auto make = [&control] {
        return synthetic::make_timeouts({control.ring(), from_microseconds(control.jitter),
                                         from_microseconds(control.timeout), from_microseconds(control.pause),
                                         control.loss});
    };
    add_ring_bench(command, control, make, [&control] {
        return fmt::format("--jitter {} --timeout {} --pause {} --loss {}", control.jitter, control.timeout,
                           control.pause, control.loss);
    });
}

}  // namespace herald
