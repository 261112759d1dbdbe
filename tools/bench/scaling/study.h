#pragma once

#include <functional>
#include <string>
#include <vector>

#include "herald/tools/bench/scaling/critical_path.h"
#include "herald/tools/driver/simulation.h"

namespace herald::scaling {

/// What to find out about a scenario. The first partition goes with every lookahead, and the first lookahead with
/// every partition.
struct Plan {
    std::uint64_t seed = 0;
    std::vector<std::uint32_t> ranks;  ///< Ascending.
    std::vector<PartitionMethod> partitions;
    std::vector<LookaheadMode> lookaheads;
    double stretch = 1;
    Costs costs;
    /// Of real runs: each number of threads that a rank is to have, and how often each run is made.
    std::vector<std::uint32_t> threads{};
    std::uint32_t rounds = 3;
};

/// One way to run the scenario.
struct Setting {
    PartitionMethod partition{};
    LookaheadMode lookahead{};
    std::uint32_t workers = 1;
};

/// The measured run on one worker, under one lookahead.
struct Baseline {
    LookaheadMode lookahead{};
    RunResult run;
    double seconds = 0;
    Costs costs;  ///< With those of this run's events and operations.
};

/// A setting and its projection.
struct Projected {
    Setting setting;
    Projection projection;
};

/// Real runs of one setting, beside its projection for as many ranks as they had workers.
struct Check {
    Projected projected;
    std::uint32_t threads = 1;
    double projected_speedup = 0;
    double speedup = 0;  ///< The median over the rounds, each against its own run on one worker.
    RunResult run{};     ///< Of the round with the median time.
};

/// All that was measured and projected for one scenario.
struct Study {
    std::vector<Baseline> baselines;  ///< For the plan's lookaheads, less those that come to an earlier one.
    std::vector<Projected> projections;
    std::vector<Check> checks;
    std::string busiest_node;
    double busiest_share = 0;  ///< Of the time that all nodes' events take.
};

/// Is called with a description of each stage as the study starts it.
using StageListener = std::function<void(const std::string&)>;

/// Profiles and records `model` on this rank alone, twice for each lookahead, and projects every setting of the plan.
/// `real_ranks` is the number that `run_checks` will have. With a `smaller` study, events cost what they did there.
Study project(Model& model, const Plan& plan, std::uint32_t real_ranks, const Study* smaller,
              const StageListener& stage);

/// Makes the real runs for `checks`, which only rank 0 needs to have. All ranks call this together.
/// Throws `std::logic_error` if a run gives another answer than one worker does.
void run_checks(Model& model, const Plan& plan, Transport& transport, std::vector<Check>& checks,
                const StageListener& stage);

}  // namespace herald::scaling
