#include "herald/tools/bench/scaling/cost_profile.h"

#include <algorithm>
#include <array>

#include "herald/support/stopwatch.h"
#include "herald/tools/bench/scaling/observed_run.h"
#include "herald/tools/driver/host.h"

namespace herald::scaling {
namespace {

/// Finds the time for which this thread had no core. That takes as long as several events do, so it is done only after
/// a span that is long enough to hold an interruption.
class Interruptions {
  public:
    /// At most how much of a span of this length, which has just ended, was lost.
    double within(double seconds) {
        constexpr double shortest = 30e-6;
        if (seconds < shortest) return 0;
        // The wall clock comes first. The system call often hands the core over, and that belongs to the next span.
        const double elapsed = watch_.lap();
        const double before = std::exchange(busy_s_, thread_seconds());
        return std::clamp(elapsed - (busy_s_ - before), 0.0, seconds);
    }

  private:
    Stopwatch watch_;
    double busy_s_ = thread_seconds();
};

/// Splits the processor time of a run on one worker between its events and its QSM.
class PhaseClock {
  public:
    void enter(Phase phase) {
        if (phase == Phase::wait || phase == Phase::exchange) return;
        double* const next = phase == Phase::start || phase == Phase::events ? &time_.compute : &time_.deferred;
        if (next == account_ && phase != Phase::done) return;
        const double seconds = watch_.lap();
        const double lost = interruptions_.within(seconds);
        if (account_ != nullptr) *account_ += seconds - lost;
        account_ = next;
    }

    [[nodiscard]] const TimeSplit& time() const { return time_; }

  private:
    TimeSplit time_;
    double* account_ = nullptr;
    Stopwatch watch_;
    Interruptions interruptions_;
};

struct Timed {
    double seconds = 0;
    double events = 0;
};

class NodeProfiler final : public Observer {
  public:
    struct Samples {
        Timed sample;
        std::uint64_t listed = 0;  ///< Its events, less those that it scheduled for itself within one window.
    };

    explicit NodeProfiler(std::size_t nodes) : by_node_(nodes) {}

    std::unique_ptr<Node> wrap(NodeId id, std::unique_ptr<Node> node) override;

    [[nodiscard]] const std::vector<Samples>& by_node() const { return by_node_; }

    /// At random, since protocols are periodic.
    bool wants_sample() { return random_.below(8) == 0; }

    bool interrupted(double seconds) { return interruptions_.within(seconds) > seconds / 2; }

  private:
    std::vector<Samples> by_node_;
    Random random_;
    Interruptions interruptions_;
};

class TimedNode final : public NodeWrapper {
  public:
    TimedNode(std::unique_ptr<Node> node, NodeProfiler& profiler, NodeProfiler::Samples& samples)
        : NodeWrapper(std::move(node)), profiler_(profiler), samples_(samples) {}
    ~TimedNode() override { samples_.listed = listed_; }

    void handle_all(Context& context, EventList events) override {
        listed_ += events.size();
        if (!profiler_.wants_sample()) return inner().handle_all(context, events);
        Stopwatch watch;
        inner().handle_all(context, events);
        const double seconds = watch.lap();
        if (profiler_.interrupted(seconds)) return;
        samples_.sample.seconds += seconds;
        samples_.sample.events += static_cast<double>(events.size());
    }

  private:
    NodeProfiler& profiler_;
    NodeProfiler::Samples& samples_;
    std::uint64_t listed_ = 0;  ///< Kept here until the end, where it costs no further cache line.
};

std::unique_ptr<Node> NodeProfiler::wrap(NodeId id, std::unique_ptr<Node> node) {
    return std::make_unique<TimedNode>(std::move(node), *this, by_node_[index_of(id)]);
}

/// By node, the seconds spent inside it. One that was seldom sampled is taken to be like others of its sort.
std::vector<double> seconds_inside(const Topology& topology, const std::vector<NodeProfiler::Samples>& by_node) {
    constexpr double trusted_from_events = 100;
    std::array<Timed, 2> sorts;
    const auto sort_of = [&](std::size_t node) -> Timed& { return sorts[topology.nodes[node].station ? 1 : 0]; };
    for (std::size_t node = 0; node < by_node.size(); ++node) {
        sort_of(node).seconds += by_node[node].sample.seconds;
        sort_of(node).events += by_node[node].sample.events;
    }
    std::vector<double> seconds;
    seconds.reserve(by_node.size());
    for (const auto& [sample, listed] : by_node) {
        const Timed& sort = sort_of(seconds.size());
        const double usual = sort.seconds / std::max(sort.events, 1.0);
        seconds.push_back(static_cast<double>(listed) * (sample.seconds + usual * trusted_from_events) /
                          (sample.events + trusted_from_events));
    }
    return seconds;
}

/// What was not spent inside any node is shared evenly among the events.
std::vector<double> weights_of(const RunResult& run, std::vector<double> inside, double compute_s) {
    double all_inside = 0;
    for (const double seconds : inside) all_inside += seconds;
    const double whole = std::max(compute_s, all_inside);
    for (std::size_t node = 0; node < inside.size(); ++node) {
        const auto events = static_cast<double>(run.nodes[node].events);
        inside[node] = events == 0 || whole == 0
                           ? 1
                           : (inside[node] / events * static_cast<double>(run.events) + whole - all_inside) / whole;
    }
    return inside;
}

}  // namespace

CostProfile profile_costs(Model& model, const RunOptions& options) {
    const Topology topology = model.topology();
    NodeProfiler profiler(topology.nodes.size());
    PhaseClock clock;
    CostProfile profile;
    profile.run =
        run_observed(model, options, profiler, [&](std::uint32_t /*thread*/, Phase phase) { clock.enter(phase); });

    const RunResult& run = profile.run;
    const auto operations = static_cast<double>(run.qsm.operations);
    const double compute_s = operations == 0 ? clock.time().total() : clock.time().compute;
    if (operations != 0) profile.operation_s = clock.time().deferred / operations;
    profile.event_s = compute_s / static_cast<double>(std::max<std::uint64_t>(run.events, 1));
    profile.weights = weights_of(run, seconds_inside(topology, profiler.by_node()), compute_s);
    return profile;
}

}  // namespace herald::scaling
