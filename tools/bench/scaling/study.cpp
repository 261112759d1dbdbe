#include "herald/tools/bench/scaling/study.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/bench/scaling/cost_profile.h"
#include "herald/tools/bench/scaling/costs.h"
#include "herald/tools/bench/scaling/recorder.h"
#include "herald/tools/driver/layout_plan.h"
#include "herald/tools/placement/lookahead.h"

namespace herald::scaling {
namespace {

RunOptions options_for(const Plan& plan, const Setting& setting, std::uint32_t threads = 1) {
    RunOptions options;
    options.seed = plan.seed;
    options.threads = threads;
    options.partition = setting.partition;
    options.lookahead = setting.lookahead;
    return options;
}

/// The plan's lookaheads by the name of what they come to, less those that have the step of an earlier one.
std::vector<LookaheadMode> distinct_lookaheads(const Topology& topology, const Plan& plan) {
    std::vector<LookaheadMode> modes;
    std::vector<Time> steps;
    for (const LookaheadMode asked : plan.lookaheads) {
        const Lookahead lookahead = choose_lookahead(topology, asked);
        if (std::ranges::count(steps, lookahead.step) != 0) continue;
        steps.push_back(lookahead.step);
        const LookaheadMode otherwise = asked == LookaheadMode::quantum ? asked : LookaheadMode::automatic;
        modes.push_back(lookahead.stations_lag ? LookaheadMode::half_classical : otherwise);
    }
    return modes;
}

class Projector {
  public:
    Projector(Model& model, const Plan& plan, const StageListener& stage)
        : model_(model), plan_(plan), stage_(stage), topology_(model.topology()) {}

    Study run(std::uint32_t real_ranks, const Study* smaller) {
        for (const LookaheadMode lookahead : distinct_lookaheads(topology_, plan_)) {
            const std::size_t first_projection = study_.projections.size();
            const std::size_t first_check = study_.checks.size();
            add_settings(lookahead, real_ranks);
            std::vector<Projected*> targets;
            std::vector<Candidate> candidates;
            const auto add = [&](Projected& projected, std::uint32_t threads, double stretch) {
                targets.push_back(&projected);
                candidates.push_back(candidate_for(projected.setting, threads, stretch));
            };
            for (Projected& row : std::span(study_.projections).subspan(first_projection)) add(row, 1, plan_.stretch);
            for (Check& check : std::span(study_.checks).subspan(first_check)) add(check.projected, check.threads, 1);

            const Workload workload = add_baseline(lookahead);
            const std::vector<Projection> projections =
                fold(candidates, workload, lookahead, costs_beside(study_.baselines.back(), smaller));
            for (std::size_t k = 0; k < targets.size(); ++k) targets[k]->projection = projections[k];
        }
        const Baseline& first = study_.baselines.front();
        const double one_rank_s = first.costs.event.seconds * static_cast<double>(first.run.events) +
                                  first.costs.operation.seconds * static_cast<double>(first.run.qsm.operations);
        for (Check& check : study_.checks)
            check.projected_speedup = one_rank_s / check.projected.projection.time.total();
        return std::move(study_);
    }

  private:
    void add_settings(LookaheadMode lookahead, std::uint32_t real_ranks) {
        const std::size_t partitions = study_.baselines.empty() ? plan_.partitions.size() : 1;
        for (const PartitionMethod partition : std::span(plan_.partitions).first(partitions)) {
            for (const std::uint32_t ranks : plan_.ranks)
                study_.projections.push_back({{partition, lookahead, ranks}, {}});
            for (const std::uint32_t threads : plan_.threads)
                study_.checks.push_back({{{partition, lookahead, real_ranks * threads}, {}}, threads});
        }
    }

    [[nodiscard]] Candidate candidate_for(const Setting& setting, std::uint32_t threads, double stretch) const {
        stage_(
            fmt::format("placing nodes on {} by {}", counted(setting.workers, "worker"), name_of(setting.partition)));
        std::vector<std::string> notes;
        std::vector<std::uint32_t> workers =
            assign_workers(model_, topology_, options_for(plan_, setting, threads), setting.workers, notes);
        std::vector<std::uint32_t> ranks = workers;
        for (std::uint32_t& rank : ranks) rank /= threads;
        return {setting.workers, std::move(workers), choose_lookahead(topology_, setting.lookahead, ranks).window,
                stretch};
    }

    Workload add_baseline(LookaheadMode lookahead) {
        stage_(fmt::format("timing a run with the {} lookahead", name_of(lookahead)));
        CostProfile profile = profile_costs(model_, options_for(plan_, {{}, lookahead}));
        if (profile.run.events == 0) throw InputError("this scenario has no events, so there is nothing to share out");
        if (study_.baselines.empty()) find_busiest(profile);
        Costs costs = plan_.costs;
        costs.event.measured_as(profile.event_s);
        costs.operation.measured_as(profile.operation_s);
        study_.baselines.push_back({lookahead, profile.run, profile.seconds(), costs});

        Workload workload{
            std::move(profile.weights), {}, choose_lookahead(topology_, lookahead).step, topology_.busy_from};
        if (auto needs = model_.states()) workload.sites = std::move(needs->sites);
        return workload;
    }

    void find_busiest(const CostProfile& profile) {
        for (std::size_t node = 0; node < profile.weights.size(); ++node) {
            const double share = profile.weights[node] * static_cast<double>(profile.run.nodes[node].events) /
                                 static_cast<double>(profile.run.events);
            if (share <= study_.busiest_share) continue;
            study_.busiest_share = share;
            study_.busiest_node = topology_.nodes[node].name;
        }
    }

    static Costs costs_beside(const Baseline& baseline, const Study* smaller) {
        Costs costs = baseline.costs;
        if (smaller == nullptr) return costs;
        const auto like = std::ranges::find(smaller->baselines, baseline.lookahead, &Baseline::lookahead);
        if (like != smaller->baselines.end()) costs.event = like->costs.event;
        return costs;
    }

    std::vector<Projection> fold(std::span<const Candidate> candidates, const Workload& workload,
                                 LookaheadMode lookahead, const Costs& costs) {
        stage_(fmt::format("recording a run with the {} lookahead", name_of(lookahead)));
        std::vector<std::unique_ptr<CriticalPaths>> batches;
        for (std::size_t first = 0; first < candidates.size(); first += PartitionTable::most_partitions) {
            const std::size_t count = std::min(PartitionTable::most_partitions, candidates.size() - first);
            batches.push_back(std::make_unique<CriticalPaths>(candidates.subspan(first, count), workload, costs));
        }
        record(model_, options_for(plan_, {{}, lookahead}), [&](const Step& step) {
            for (const auto& batch : batches) batch->add(step);
        });
        std::vector<Projection> projections;
        for (const auto& batch : batches) std::ranges::copy(batch->finish(), std::back_inserter(projections));
        return projections;
    }

    Model& model_;
    const Plan& plan_;
    const StageListener& stage_;
    Topology topology_;
    Study study_;
};

/// The options of each check's runs, on every rank.
std::vector<RunOptions> shared_options(const Plan& plan, const std::vector<Check>& checks, Transport& transport) {
    Bytes bytes;
    for (const Check& check : checks) {
        put(bytes, check.projected.setting);
        put(bytes, check.threads);
    }
    transport.broadcast(bytes);
    std::vector<RunOptions> options;
    for (ByteReader reader(bytes); !reader.done();) {
        const auto setting = reader.take<Setting>();
        options.push_back(options_for(plan, setting, reader.take<std::uint32_t>()));
    }
    return options;
}

}  // namespace

Study project(Model& model, const Plan& plan, std::uint32_t real_ranks, const Study* smaller,
              const StageListener& stage) {
    return Projector(model, plan, stage).run(real_ranks, smaller);
}

void run_checks(Model& model, const Plan& plan, Transport& transport, std::vector<Check>& checks,
                const StageListener& stage) {
    const std::vector<RunOptions> options = shared_options(plan, checks, transport);
    if (options.empty()) return;
    RunOptions alone;
    alone.seed = plan.seed;
    alone.lookahead = options.front().lookahead;

    std::vector<std::vector<RunResult>> runs(checks.size());
    std::vector<std::vector<double>> speedups(checks.size());
    for (std::uint32_t round = 0; round < plan.rounds; ++round) {
        stage(fmt::format("real runs, round {} of {}", round + 1, plan.rounds));
        const RunResult one = transport.rank() == 0 ? simulate(model, alone, *single_rank()) : RunResult{};
        for (std::size_t k = 0; k < options.size(); ++k) {
            RunResult run = simulate(model, options[k], transport);
            if (transport.rank() != 0) continue;
            if (run.digest != one.digest) throw std::logic_error("runs on one worker and on several differ");
            speedups[k].push_back(one.run_s / run.run_s);
            run.nodes = {};
            runs[k].push_back(std::move(run));
        }
    }
    for (std::size_t k = 0; k < checks.size(); ++k) {
        std::ranges::sort(runs[k], {}, &RunResult::run_s);
        checks[k].run = runs[k][runs[k].size() / 2];
        checks[k].speedup = median(speedups[k]);
    }
}

}  // namespace herald::scaling
