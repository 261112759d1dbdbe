#include <algorithm>

#include <fmt/format.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/bench/scaling/report.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/cli/load_scenario.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/generate/generate.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/progress_bar.h"

namespace herald::scaling {
namespace {

struct Arguments {
    ScenarioArguments scenario;
    generate::Shape shape = generate::Shape::linear;
    std::uint32_t routers = 0;
    std::optional<Time> duration;
    bool weak = false;

    Plan plan{0,
              {1, 2, 4, 8, 16, 32, 64, 128},
              {PartitionMethod::metis, PartitionMethod::block, PartitionMethod::flows, PartitionMethod::channels,
               PartitionMethod::memory, PartitionMethod::cost},
              {LookaheadMode::automatic, LookaheadMode::quantum},
              1,
              {}};
    std::vector<std::string> costs;
    std::uint32_t threads = 1;
    double least_efficiency = 0.5;
    bool json = false;
};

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
        return static_cast<std::uint32_t>(Command::read_count(word, 1, Seating::most_ranks));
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

/// The powers of two below `threads`, and that itself, as far as they give a run several workers.
std::vector<std::uint32_t> real_threads(std::uint32_t ranks, std::uint32_t threads) {
    if (std::uint64_t{ranks} * threads > Seating::most_ranks) {
        throw InputError(fmt::format("{} of {} are more than the {} workers that can be projected",
                                     counted(ranks, "rank"), counted(threads, "thread"), Seating::most_ranks));
    }
    std::vector<std::uint32_t> counts;
    for (std::uint32_t count = ranks == 1 ? 2 : 1; count < threads; count *= 2) counts.push_back(count);
    if (ranks * threads > 1) counts.push_back(threads);
    return counts;
}

class Bench {
  public:
    Bench(const Arguments& arguments, Transport& transport)
        : arguments_(arguments),
          transport_(transport),
          plan_(arguments.plan),
          routers_(arguments.routers != 0 ? arguments.routers : (arguments.weak ? 8 : 1024)) {
        for (const std::string& cost : arguments.costs) give_cost(cost, plan_.costs);
        plan_.threads = real_threads(transport.ranks(), arguments.threads);
        if (transport.rank() == 0 && arguments.threads > usable_cores()) {
            tell("note", fmt::format("{} will share {}, so the measured times will say little",
                                     counted(arguments.threads, "thread"), counted(usable_cores(), "core")));
        }
    }

    void run() {
        if (arguments_.weak) check_weak_sizes();
        measure_between_ranks(plan_.costs, transport_);
        if (transport_.rank() == 0) measure_in_process(plan_.costs);
        if (arguments_.weak) {
            for (const std::uint32_t ranks : plan_.ranks) add_study(generated(routers_ * ranks), plan_for_size(ranks));
        } else {
            add_study(arguments_.scenario.files.empty() ? generated(routers_) : loaded(), plan_);
        }
        if (transport_.rank() != 0) return;
        const Findings findings{plan_, studies_, arguments_.weak ? routers_ : 0, arguments_.least_efficiency};
        print_result(arguments_.json ? report_json(findings) : report_text(findings));
    }

  private:
    void check_weak_sizes() const {
        if (std::uint64_t{routers_} * plan_.ranks.back() > generate::most_routers) {
            throw InputError(fmt::format("--weak: {} routers on each of {} ranks are more than the {} of a network",
                                         routers_, plan_.ranks.back(), grouped(generate::most_routers)));
        }
        const std::uint32_t workers = transport_.ranks() * arguments_.threads;
        if (std::ranges::count(plan_.ranks, workers) == 0) {
            throw InputError(
                fmt::format("--weak: add {} to --ranks, to have a network for this run's workers", workers));
        }
    }

    [[nodiscard]] Plan plan_for_size(std::uint32_t ranks) const {
        Plan plan = plan_;
        plan.ranks = {ranks};
        std::erase_if(plan.threads, [&](std::uint32_t threads) { return transport_.ranks() * threads != ranks; });
        return plan;
    }

    [[nodiscard]] Scenario loaded() const {
        Scenario scenario = load_scenario(arguments_.scenario, transport_);
        if (const auto hint = missing_workload(arguments_.scenario, *scenario.model)) throw InputError(*hint);
        return scenario;
    }

    [[nodiscard]] Scenario generated(std::uint32_t routers) const {
        const std::string_view shape = generate::shape_names[static_cast<std::size_t>(arguments_.shape)];
        const Source source{fmt::format("the {} network of {}", shape, counted(routers, "router")),
                            generate::repeater_scenario({arguments_.shape, routers},
                                                        {.duration = arguments_.duration, .seed = plan_.seed})};
        return read_scenario({&source, 1}, arguments_.scenario.overrides);
    }

    void add_study(const Scenario& scenario, const Plan& plan) {
        if (studies_.empty()) tell_remarks(scenario, transport_);
        const StageListener stage = [&](const std::string& doing) {
            if (transport_.rank() == 0 && ProgressBar::on_terminal()) tell("now", doing);
        };
        Study study;
        on_first_rank(transport_, [&] {
            study =
                project(*scenario.model, plan, transport_.ranks(), studies_.empty() ? nullptr : studies_.data(), stage);
        });
        run_checks(*scenario.model, plan, transport_, study.checks, stage);
        studies_.push_back(std::move(study));
    }

    const Arguments& arguments_;
    Transport& transport_;
    Plan plan_;
    std::uint32_t routers_;
    std::vector<Study> studies_;
};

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

void add_flags(Command& command, Arguments& arguments) {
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
    command.count("--ranks-per-host", plan.costs.ranks_per_host, 1, Seating::most_ranks, "Of the projected machine");
    command.texts("--cost", "NAME=SECONDS", arguments.costs, "Replace a measured or assumed cost");
    command.count("--threads", arguments.threads, 1, 1024, "Also make real runs, with up to this many on each rank");
}

}  // namespace
}  // namespace herald::scaling

namespace herald {

void add_scaling_bench(Command& benches) {
    Command command = benches.subcommand("scaling", "Project a run's time on many ranks, and say how many to ask for");
    auto& arguments = command.keep<scaling::Arguments>();
    scaling::add_flags(command, arguments);
    const Flag rounds = command.count("--rounds", arguments.plan.rounds, 1, 1000, "How often each real run is made");
    command.on_run([&arguments, rounds](Transport& transport) {
        if (rounds.given() && transport.ranks() * arguments.threads == 1) {
            throw InputError("--rounds: real runs need several workers; give --threads, or start this under mpirun");
        }
        scaling::Bench(arguments, transport).run();
    });
}

}  // namespace herald
