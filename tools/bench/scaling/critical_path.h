#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "herald/kernel/sync/phase.h"
#include "herald/tools/bench/scaling/costs.h"
#include "herald/tools/bench/scaling/partition_table.h"
#include "herald/tools/bench/scaling/step.h"

namespace herald::scaling {

/// A way to run a scenario on ranks of one thread each.
struct Candidate {
    std::uint32_t ranks = 1;
    std::vector<std::uint32_t> assignment;  ///< By node.
    Time window;                            ///< How often the ranks meet: a step, or several.
    /// The windows from `Workload::busy_from` on count this many times.
    double stretch = 1;
};

/// What all candidates of a recording have in common.
struct Workload {
    std::vector<double> weights;         ///< By node, as in `CostProfile`.
    std::vector<std::uint32_t> sites{};  ///< By node, as in `StateNeeds`.
    Time step = picosecond;
    Time busy_from{};
};

/// The time that a run would take.
struct Projection {
    /// The mean over the ranks, as a run reports it.
    TimeSplit time;

    // Why ranks wait. These three add up to `time.wait`.
    double imbalance_s = 0;    ///< The rank with the most work in the whole run has this much more than the mean.
    double fluctuation_s = 0;  ///< Other ranks are slower still in some windows.
    double barrier_s = 0;

    // The part of `time.deferred` for which all ranks stand still.
    double global_operations_s = 0;
    double global_messages_s = 0;

    // Counts of the recorded run, which no stretch changes.
    std::uint64_t windows = 0;
    std::uint64_t remote_events = 0;  ///< Events that go from one rank to another.
    std::uint64_t forwarded = 0;
    std::uint64_t round_trips = 0;
};

/// Folds the steps of a run into the critical path of each candidate: in every window the slowest rank, then the
/// barrier, then the global QSM. Its memory does not grow with the number of steps.
class CriticalPaths {
  public:
    /// Takes at most `PartitionTable::most_partitions` candidates, none with more than `PartitionTable::most_ranks`
    /// ranks.
    CriticalPaths(std::span<const Candidate> candidates, Workload workload, const Costs& costs);
    CriticalPaths(const CriticalPaths&) = delete;
    CriticalPaths& operator=(const CriticalPaths&) = delete;
    ~CriticalPaths();

    /// Charges a step to every candidate. Steps must come in order of time.
    void add(const Step& step);

    /// Returns the projection of each candidate. No step may follow.
    std::vector<Projection> finish();

  private:
    class States;

    /// What a rank does in the open window.
    struct Load {
        double compute = 0;
        double communicate = 0;
        double states = 0;
        bool forwards = false;
    };

    struct Path {
        Time window;
        double stretch = 1;
        std::vector<Load> loads;       ///< By rank.
        std::vector<double> totals;    ///< By rank, over the closed windows.
        std::vector<bool> in_contact;  ///< By sender and receiver: whether the open window has a message.
        std::vector<std::size_t> contacts{};

        std::optional<Time> end{};  ///< Of the open window.
        double weight = 1;
        std::uint64_t served = 0;  ///< Operations and moved states that the open window has for the global QSM.
        Projection sum{};
    };

    void enter(Path& path, Time start) const;
    void add_traffic(const Step::Traffic& traffic);
    void close_window(Path& path) const;

    Workload workload_;
    Costs costs_;
    PartitionTable partitions_;
    std::unique_ptr<States> states_;
    std::vector<Path> paths_;
};

}  // namespace herald::scaling
