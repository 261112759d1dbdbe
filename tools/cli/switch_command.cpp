#include <algorithm>

#include <fmt/core.h>

#include "herald/models/switch/queueing/simulator.h"
#include "herald/support/diagnostics.h"
#include "herald/support/trimmed.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/studies/switch/study.h"

namespace herald::egs {
namespace {

/// Reads a list such as "1,2.5" or "150x1,50x3", in which COUNTx repeats a rate. Throws `InputError`.
std::vector<double> read_rates(const std::string& text) {
    std::vector<double> rates;
    for (std::size_t from = 0; from <= text.size();) {
        const std::size_t to = std::min(text.find(',', from), text.size());
        std::string item = text.substr(from, to - from);
        std::uint64_t count = 1;
        if (const std::size_t times = item.find('x'); times != std::string::npos) {
            count = Command::read_count(std::string(trimmed(std::string_view(item).substr(0, times))), 1, most_flows);
            item.erase(0, times + 1);
        }
        rates.insert(rates.end(), count, Command::read_number(std::string(trimmed(item)), 1e-9, 1e12));
        if (rates.size() > most_flows) throw InputError(fmt::format("there are more than {} rates", most_flows));
        from = to + 1;
    }
    return rates;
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
                         [&given, backoff] { print_result(egs::run_study(given, backoff.given())); });
}

}  // namespace herald
