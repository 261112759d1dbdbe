#include "herald/tools/bench/scaling/weighing.h"

#include <algorithm>
#include <array>

#include "herald/support/stopwatch.h"
#include "herald/tools/bench/scaling/observed_run.h"
#include "herald/tools/driver/thread_clock.h"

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
        if (phase == Phase::wait || phase == Phase::mail) return;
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

class Scales final : public Observer {
  public:
    struct Pan {
        Timed sample;
        std::uint64_t listed = 0;  ///< Its events, less the reminders that it set and got within one window.
    };

    explicit Scales(std::size_t nodes) : pans_(nodes) {}

    std::unique_ptr<Node> wrap(NodeId id, std::unique_ptr<Node> node) override;

    [[nodiscard]] const std::vector<Pan>& pans() const { return pans_; }

    /// At random, since protocols are periodic.
    bool wants_sample() { return random_.below(8) == 0; }

    bool spoilt(double seconds) { return interruptions_.within(seconds) > seconds / 2; }

  private:
    std::vector<Pan> pans_;
    Random random_;
    Interruptions interruptions_;
};

class WeighedNode final : public NodeWrapper {
  public:
    WeighedNode(std::unique_ptr<Node> node, Scales& scales, Scales::Pan& pan)
        : NodeWrapper(std::move(node)), scales_(scales), pan_(pan) {}
    ~WeighedNode() override { pan_.listed = listed_; }

    void handle_all(Context& context, EventList events) override {
        listed_ += events.size();
        if (!scales_.wants_sample()) return inner().handle_all(context, events);
        Stopwatch watch;
        inner().handle_all(context, events);
        const double seconds = watch.lap();
        if (scales_.spoilt(seconds)) return;
        pan_.sample.seconds += seconds;
        pan_.sample.events += static_cast<double>(events.size());
    }

  private:
    Scales& scales_;
    Scales::Pan& pan_;
    std::uint64_t listed_ = 0;  ///< Kept here until the end, where it costs no further cache line.
};

std::unique_ptr<Node> Scales::wrap(NodeId id, std::unique_ptr<Node> node) {
    return std::make_unique<WeighedNode>(std::move(node), *this, pans_[index_of(id)]);
}

/// By node, the seconds spent inside it. One that was seldom sampled is taken to be like others of its sort.
std::vector<double> seconds_inside(const Topology& topology, const std::vector<Scales::Pan>& pans) {
    constexpr double trusted_from_events = 100;
    std::array<Timed, 2> sorts;
    const auto sort_of = [&](std::size_t node) -> Timed& { return sorts[topology.nodes[node].station ? 1 : 0]; };
    for (std::size_t node = 0; node < pans.size(); ++node) {
        sort_of(node).seconds += pans[node].sample.seconds;
        sort_of(node).events += pans[node].sample.events;
    }
    std::vector<double> seconds;
    seconds.reserve(pans.size());
    for (const auto& [sample, listed] : pans) {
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

Weighing weigh(Model& model, const RunOptions& options) {
    const Topology topology = model.topology();
    Scales scales(topology.nodes.size());
    PhaseClock clock;
    Weighing weighing;
    weighing.run =
        run_observed(model, options, scales, [&](std::uint32_t /*thread*/, Phase phase) { clock.enter(phase); });

    const RunResult& run = weighing.run;
    const auto operations = static_cast<double>(run.qsm.operations);
    const double compute_s = operations == 0 ? clock.time().total() : clock.time().compute;
    if (operations != 0) weighing.operation_s = clock.time().deferred / operations;
    weighing.event_s = compute_s / static_cast<double>(std::max<std::uint64_t>(run.events, 1));
    weighing.weights = weights_of(run, seconds_inside(topology, scales.pans()), compute_s);
    return weighing;
}

}  // namespace herald::scaling
