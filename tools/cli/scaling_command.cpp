#include <algorithm>

#include <fmt/format.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/bench/scaling/scaling_bench.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/results/output_file.h"

namespace herald::scaling {
namespace {

/// Reads items that commas separate. None may come twice.
template <class Read>
auto read_list(const std::string& text, const Read& read) {
    std::vector<decltype(read(text))> items;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(',', start), text.size());
        const std::string word = text.substr(start, end - start);
        items.push_back(read(word));
        if (std::ranges::count(items, items.back()) > 1) throw InputError(in_quotes(word) + " is given twice");
        start = end + 1;
    }
    return items;
}

template <class Names>
std::size_t place_among(const Names& names, const std::string& word) {
    const auto found = std::ranges::find(names, word);
    if (found != names.end()) return found - names.begin();
    throw InputError(fmt::format("{} is not one of {}", in_quotes(word), fmt::join(names, ", ")));
}

template <class Enum>
void add_choices(Command& command, const std::string& name, std::vector<Enum>& into, const std::string& help) {
    const auto read = [&into](const std::string& text) {
        into = read_list(text, [](auto& word) { return static_cast<Enum>(place_among(names_of(Enum{}), word)); });
    };
    std::vector<std::string_view> shown(into.size());
    std::ranges::transform(into, shown.begin(), name_of<Enum>);
    command.value(name, "LIST", read, fmt::format("{}; of {}", help, fmt::join(names_of(Enum{}), ", ")))
        .shown_default(fmt::format("{}", fmt::join(shown, ",")));
}

std::vector<std::uint32_t> read_ranks(const std::string& text) {
    std::vector<std::uint32_t> ranks = read_list(text, [](const std::string& word) {
        return static_cast<std::uint32_t>(Command::read_count(word, 1, PartitionTable::most_ranks));
    });
    if (std::ranges::count(ranks, 1) == 0) ranks.push_back(1);
    std::ranges::sort(ranks);
    return ranks;
}

void give_cost(const std::string& text, Costs& costs) try {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) throw InputError(in_quotes(text) + " is not NAME=SECONDS, as in latency=2e-6");
    std::array<std::string_view, cost_names.size()> names;
    std::ranges::transform(cost_names, names.begin(), &CostName::name);
    const std::string name = text.substr(0, equals);
    Cost& cost = costs.*cost_names[place_among(names, name)].cost;
    if (cost.origin == Origin::given) throw InputError(in_quotes(name) + " is given twice");
    cost = {Command::read_number(text.substr(equals + 1), &cost == &costs.event ? 1e-12 : 0, 1), Origin::given};
} catch (const InputError& error) {
    throw InputError(fmt::format("--cost: {}", error.what()));
}

/// Returns `--weak`.
Flag add_network(Command& command, Arguments& arguments) {
    const Flag files = command.texts("files", "FILE", arguments.scenario.files,
                                     "Scenario files, merged in order; without any, a network is generated");
    command.texts("--set", "PATH=VALUE", arguments.scenario.overrides, "Override one value, as in stop_time=1.01s");
    command.choice("--network", arguments.shape, generate::shape_names, "The shape to generate").excludes(files);
    command.count("--routers", arguments.routers, 2, generate::most_routers, "Its routers; with --weak, for each rank")
        .shown_default("1024, or 8")
        .excludes(files);
    const auto take_duration = [&arguments](const std::string& text) { arguments.duration = read_duration(text); };
    command.value("--duration", "TIME", take_duration, "How long its flows last").excludes(files);
    return command.toggle("--weak", arguments.weak, "Let it grow with the ranks").excludes(files);
}

void add_flags(Command& command, Arguments& arguments, std::vector<std::string>& costs) {
    Plan& plan = arguments.plan;
    const Flag weak = add_network(command, arguments);
    command.json(arguments.json);
    add_seed(command, plan.seed);
    const auto take_ranks = [&plan](const std::string& text) { plan.ranks = read_ranks(text); };
    command.value("--ranks", "LIST", take_ranks, "The numbers of ranks to project")
        .shown_default(fmt::format("{}", fmt::join(plan.ranks, ",")));
    add_choices(command, "--partition", plan.partitions, "The partitions to compare");
    add_choices(command, "--lookahead", plan.lookaheads, "The lookaheads to compare");
    command.number("--stretch", plan.stretch, 1, 1e9, "Project a run whose workload lasts this many times as long");
    command.number("--efficiency", arguments.least_efficiency, 0, 1, "The least efficiency to recommend")
        .excludes(weak);
    command.count("--ranks-per-host", plan.costs.ranks_per_host, 1, PartitionTable::most_ranks,
                  "Of the projected machine");
    command.texts("--cost", "NAME=SECONDS", costs, "Replace a measured or assumed cost");
    command.count("--threads", arguments.threads, 1, 1024, "Also make real runs, with up to this many on each rank");
}

}  // namespace
}  // namespace herald::scaling

namespace herald {

void add_scaling_bench(Command& benches) {
    Command command = benches.subcommand("scaling", "Project a run's time on many ranks, and say how many to ask for");
    auto& arguments = command.keep<scaling::Arguments>();
    auto& costs = command.keep<std::vector<std::string>>();
    scaling::add_flags(command, arguments, costs);
    const Flag rounds = command.count("--rounds", arguments.plan.rounds, 1, 1000, "How often each real run is made");
    command.on_run([&arguments, &costs, rounds](Transport& transport) {
        if (rounds.given() && transport.ranks() * arguments.threads == 1) {
            throw InputError("--rounds: real runs need several workers; give --threads, or start this under mpirun");
        }
        for (const std::string& cost : costs) scaling::give_cost(cost, arguments.plan.costs);
        const std::string report = scaling::run_scaling_bench(arguments, transport);
        if (transport.rank() == 0) print_result(report);
    });
}

}  // namespace herald
