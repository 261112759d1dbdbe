#include "herald/tools/bench/cost/timed_run.h"

#include <algorithm>

#include "herald/tools/driver/simulation.h"
#include "herald/tools/driver/thread_clock.h"

namespace herald::placement {
namespace {

/// One thread's time in each window. What follows a window's events counts as that window's.
class alignas(64) ThreadClock {
  public:
    struct Window {
        double processing = 0;
        double alone = 0;  ///< While the other threads wait.
        double taking_in = 0;
    };

    void enter(Phase phase) {
        const double now = thread_seconds();
        if (account_ != nullptr && !windows.empty()) windows.back().*account_ += now - since_;
        if (phase == Phase::events) windows.emplace_back();
        account_ = account_of(phase);
        since_ = now;
    }

    std::vector<Window> windows;

  private:
    static double Window::*account_of(Phase phase) {
        if (phase == Phase::events || phase == Phase::deferred_local) return &Window::processing;
        if (phase == Phase::exchange || phase == Phase::deferred_global) return &Window::alone;
        return phase == Phase::take_in ? &Window::taking_in : nullptr;
    }

    double Window::*account_ = nullptr;
    double since_ = 0;
};

void lower_to(std::vector<double>& seconds, const std::vector<double>& others) {
    for (std::size_t window = 0; window < seconds.size(); ++window) {
        seconds[window] = std::min(seconds[window], others.at(window));
    }
}

}  // namespace

void TimedRun::keep_least(const TimedRun& other) {
    for (std::size_t worker = 0; worker < processing.size(); ++worker) {
        lower_to(processing[worker], other.processing.at(worker));
    }
    lower_to(exchange, other.exchange);
    wall_s = std::min(wall_s, other.wall_s);
}

double TimedRun::critical_path() const {
    double seconds = 0;
    for (std::size_t window = 0; window < exchange.size(); ++window) {
        double slowest = 0;
        for (const std::vector<double>& worker : processing) slowest = std::max(slowest, worker[window]);
        seconds += slowest + exchange[window];
    }
    return seconds;
}

TimedRun time_run(Model& model, const Assignment& assignment, std::uint32_t workers) {
    RunOptions options;
    options.threads = workers;
    options.assignment = assignment;
    options.backend = qsm::BackendChoice::cpu;
    std::vector<ThreadClock> clocks(workers);
    Listeners listeners;
    listeners.phases = [&](std::uint32_t thread, Phase phase) { clocks[thread].enter(phase); };

    TimedRun run;
    run.wall_s = simulate(model, options, *single_rank(), listeners).run_s;
    run.processing.resize(workers);
    for (std::size_t index = 0; index < clocks.front().windows.size(); ++index) {
        double alone = 0;
        double taking_in = 0;
        for (std::uint32_t worker = 0; worker < workers; ++worker) {
            const ThreadClock::Window& window = clocks[worker].windows.at(index);
            run.processing[worker].push_back(window.processing);
            alone += window.alone;
            taking_in = std::max(taking_in, window.taking_in);
        }
        run.exchange.push_back(alone + taking_in);
    }
    return run;
}

}  // namespace herald::placement
