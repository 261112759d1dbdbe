#include "herald/tools/bench/scaling/scaling_bench.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/results/console.h"
#include "herald/tools/run/load_scenario.h"

namespace herald::scaling {
namespace {

/// The powers of two below `threads`, and that itself, as far as they give a run several workers.
std::vector<std::uint32_t> real_threads(std::uint32_t ranks, std::uint32_t threads) {
    if (std::uint64_t{ranks} * threads > PartitionTable::most_ranks) {
        throw InputError(fmt::format("{} of {} are more than the {} workers that can be projected",
                                     counted(ranks, "rank"), counted(threads, "thread"), PartitionTable::most_ranks));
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
        plan_.threads = real_threads(transport.ranks(), arguments.threads);
        if (transport.rank() == 0 && arguments.threads > usable_cores()) {
            tell("note", fmt::format("{} will share {}, so the measured times will say little",
                                     counted(arguments.threads, "thread"), counted(usable_cores(), "core")));
        }
    }

    std::string run() {
        if (arguments_.weak) check_weak_sizes();
        measure_between_ranks(plan_.costs, transport_);
        if (transport_.rank() == 0) measure_in_process(plan_.costs);
        if (arguments_.weak) {
            for (const std::uint32_t ranks : plan_.ranks) add_study(generated(routers_ * ranks), plan_for_size(ranks));
        } else {
            add_study(arguments_.scenario.files.empty() ? generated(routers_) : loaded(), plan_);
        }
        if (transport_.rank() != 0) return {};
        const ScalingResults findings{plan_, studies_, arguments_.weak ? routers_ : 0, arguments_.least_efficiency};
        return arguments_.json ? report_json(findings) : report_text(findings);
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

}  // namespace

std::string run_scaling_bench(const Arguments& arguments, Transport& transport) {
    return Bench(arguments, transport).run();
}

}  // namespace herald::scaling
