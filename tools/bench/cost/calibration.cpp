#include "herald/tools/bench/cost/calibration.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "herald/models/scenario/model.h"
#include "herald/models/scenario/read_scenario.h"
#include "herald/partitioner/regression.h"
#include "herald/support/random.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/driver/simulation.h"
#include "herald/tools/generate/generate.h"
#include "herald/tools/placement/placement_graph.h"
#include "herald/tools/placement/placement_methods.h"

namespace herald::placement {
namespace {

/// The CPU seconds of a run on threads, by window. A thread's own clock stands still while it waits for a core or for
/// other threads, so the figures hold for more threads than there are cores, and on a busy machine.
struct TimedRun {
    std::vector<std::vector<double>> processing;  ///< By worker: its events, and the states that it holds alone.
    std::vector<double> exchange;                 ///< The messages, the global QSM, and the slowest receipt of both.
    double wall_s = 0;                            ///< Of the whole run.

    /// Lowers each figure to that of another run with the same windows. Noise only ever adds time.
    void keep_least(const TimedRun& other);

    /// What the run would take with a core for each thread and barriers that cost nothing.
    [[nodiscard]] double critical_path() const;
};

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

/// Runs `model` on `workers` threads of one rank, with the nodes placed by `assignment`.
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

using partitioner::Sample;

/// A network that is run for the calibration.
struct Specimen {
    std::unique_ptr<Model> model;
    std::uint32_t workers = 0;
    std::uint64_t seed = 0;
};

/// The QKD networks are those of Wu et al. (2020), and like theirs stop after sifting.
Specimen make_specimen(CostFamily family, std::uint32_t index, const CalibrationOptions& options) {
    const std::uint64_t seed = split(options.seed, index) >> 32U;
    const Time duration{second.ps / 1000 * options.milliseconds};
    Random random(seed);
    const auto size = static_cast<std::uint32_t>(random.below(5));
    const auto kind = static_cast<std::uint32_t>(random.below(3));
    std::vector<Source> files{{"a network of the calibration", {}}};
    if (family == CostFamily::qkd) {
        files[0].bytes = generate::qkd_scenario(
            {.nodes = 48 + 8 * size, .degree = 1.5 + 0.5 * kind, .seed = seed, .duration = duration});
        files.push_back({"its protocol", R"({"protocol": {"post_processing": false}})"});
    } else {
        constexpr std::array shapes{generate::Shape::grid, generate::Shape::caveman, generate::Shape::internet};
        files[0].bytes = generate::repeater_scenario({.shape = shapes[kind], .routers = 64 + 16 * size},
                                                     {.duration = duration, .seed = seed});
    }
    return {read_scenario(files, {}).model, 2U << (index % 5), seed};
}

bool is_held_out(std::uint32_t index) { return index % 3 == 2; }

/// One network under one partition.
struct Trial {
    const Specimen* specimen = nullptr;
    Assignment assignment;
    TimedRun first;
    TimedRun least;
    WindowTerms terms;  ///< Of its mean window.
};

Trial plan_trial(const Specimen& specimen, PartitionMethod method, const Fit& fit) {
    PlacementOptions options;
    options.seed = specimen.seed;
    options.threads = specimen.workers;
    options.partition = method;
    std::vector<std::string> notes;
    Trial trial;
    trial.specimen = &specimen;
    trial.assignment = place_nodes(specimen.model->topology(), specimen.model->load_estimate(), {fit, fit}, options,
                                   specimen.workers, notes);
    return trial;
}

/// The repeats of a trial are far apart, so that a slow spell of the machine does not take them all.
void run_trials(std::vector<Trial>& trials, std::uint32_t repeats) {
    for (std::uint32_t repeat = 0; repeat < repeats; ++repeat) {
        for (Trial& trial : trials) {
            const TimedRun run = time_run(*trial.specimen->model, trial.assignment, trial.specimen->workers);
            if (repeat == 0) trial.first = trial.least = run;
            trial.least.keep_least(run);
        }
    }
    for (Trial& trial : trials) {
        const Model& model = *trial.specimen->model;
        const Topology topology = model.topology();
        const double seconds =
            (topology.busy_until - topology.busy_from).seconds() / static_cast<double>(trial.least.exchange.size());
        trial.terms = window_terms(topology, model.load_estimate(), trial.assignment, trial.specimen->workers, seconds);
    }
}

struct Samples {
    std::vector<Sample> means;
    std::vector<Sample> windows;

    void add(const Terms& terms, const std::vector<double>& least, const std::vector<double>& first) {
        const std::vector<double> listed(terms.begin(), terms.end());
        means.push_back({listed, std::accumulate(least.begin(), least.end(), 0.0) / static_cast<double>(least.size())});
        for (const double seconds : first) windows.push_back({listed, seconds});
    }
};

struct Observations {
    Samples processing;
    Samples exchange;

    explicit Observations(const std::vector<Trial>& trials) {
        for (const Trial& trial : trials) {
            for (std::size_t worker = 0; worker < trial.terms.processing.size(); ++worker) {
                processing.add(trial.terms.processing[worker], trial.least.processing[worker],
                               trial.first.processing[worker]);
            }
            exchange.add(trial.terms.exchange, trial.least.exchange, trial.first.exchange);
        }
    }
};

Fit fit_to(const std::vector<Trial>& trials) {
    const Observations seen(trials);
    Fit fit;
    std::ranges::copy(partitioner::fit_nonnegative(seen.processing.means), fit.processing.begin());
    std::ranges::copy(partitioner::fit_nonnegative(seen.exchange.means), fit.exchange.begin());
    return fit;
}

Scores score(const Fit& fit, const std::vector<Trial>& trials) {
    const Observations seen(trials);
    std::vector<Sample> paths;
    for (const Trial& trial : trials) {
        const auto windows = static_cast<double>(trial.least.exchange.size());
        paths.push_back({{window_seconds(fit, trial.terms)}, trial.least.critical_path() / windows});
    }
    using partitioner::r_squared;
    return {r_squared(fit.processing, seen.processing.means), r_squared(fit.exchange, seen.exchange.means),
            r_squared(fit.processing, seen.processing.windows), r_squared(fit.exchange, seen.exchange.windows),
            r_squared(std::array{1.0}, paths)};
}

constexpr std::array compared_methods{PartitionMethod::random, PartitionMethod::cost, PartitionMethod::metis};

/// Each network has a trial for each of `compared_methods`, in that order.
std::vector<Gain> gains_in(const std::vector<Trial>& trials) {
    std::map<std::uint32_t, Gain> by_workers;
    for (auto trial = trials.begin(); trial != trials.end(); trial += compared_methods.size()) {
        Gain& gain = by_workers[trial->specimen->workers];
        gain.workers = trial->specimen->workers;
        ++gain.networks;
        const auto add = [&](double& mean, double ratio) { mean += (1 - ratio - mean) / gain.networks; };
        add(gain.cost, trial[1].least.critical_path() / trial[0].least.critical_path());
        add(gain.metis, trial[2].least.critical_path() / trial[0].least.critical_path());
        add(gain.cost_wall, trial[1].least.wall_s / trial[0].least.wall_s);
    }
    std::vector<Gain> gains;
    gains.reserve(by_workers.size());
    for (const auto& [workers, gain] : by_workers) gains.push_back(gain);
    return gains;
}

}  // namespace

Calibration calibrate(CostFamily family, const CalibrationOptions& options) {
    std::vector<Specimen> specimens;
    specimens.reserve(options.networks);
    for (std::uint32_t index = 0; index < options.networks; ++index) {
        specimens.push_back(make_specimen(family, index, options));
    }
    // Good and bad partitions take turns, so that the cut does not just follow the number of workers.
    std::vector<Trial> fitted;
    for (std::uint32_t index = 0; index < options.networks; ++index) {
        const PartitionMethod method = index % 3 == 0 ? PartitionMethod::random : PartitionMethod::metis;
        if (!is_held_out(index)) fitted.push_back(plan_trial(specimens[index], method, {}));
    }
    run_trials(fitted, options.repeats);
    const Fit fit = fit_to(fitted);

    std::vector<Trial> held_out;
    for (std::uint32_t index = 0; index < options.networks; ++index) {
        if (!is_held_out(index)) continue;
        for (const PartitionMethod method : compared_methods)
            held_out.push_back(plan_trial(specimens[index], method, fit));
    }
    run_trials(held_out, options.repeats);
    return {fit, fitted.size(), held_out.size(), score(fit, held_out), gains_in(held_out)};
}

}  // namespace herald::placement
