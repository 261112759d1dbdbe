#include "herald/tools/studies/sweep/sweep.h"

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/stopwatch.h"
#include "herald/support/wording.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/driver/simulation.h"
#include "herald/tools/studies/job_runner.h"
#include "herald/tools/studies/sweep/folder.h"
#include "herald/tools/studies/sweep/measures.h"
#include "herald/tools/studies/sweep/outcome.h"
#include "herald/tools/studies/sweep/results.h"
#include "herald/tools/studies/sweep/scenarios.h"

namespace herald::sweep {
namespace {

/// Does the runs of one thread. It keeps its last scenario, as the next run may differ only in its seed.
class Runner {
  public:
    Runner(const Grid& grid, Scenarios& scenarios) : grid_(grid), scenarios_(scenarios) {}

    Outcome operator()(std::uint64_t run, const std::function<bool()>& should_stop) {
        Stopwatch watch;
        std::unique_ptr<Scenario> scenario = std::move(last_);
        if (grid_.point_of(run) != last_point_) scenario.reset();
        last_point_ = grid_.point_of(run);
        if (!scenario) scenario = std::make_unique<Scenario>(scenarios_.read(last_point_));

        Listeners listeners;
        listeners.should_stop = should_stop;
        const RunOptions options{.seed = grid_.seed_of(run), .backend = qsm::BackendChoice::cpu};
        const RunResult result = simulate(*scenario->model, options, *single_rank(), listeners);
        if (result.stopped_at) return {};
        Outcome outcome{Status::finished, {}, scenario->hash, options.seed, result.digest, result.events};
        measure(*scenario->model, outcome);
        outcome.seconds = watch.lap();
        last_ = std::move(scenario);
        return outcome;
    }

  private:
    const Grid& grid_;
    Scenarios& scenarios_;
    std::unique_ptr<Scenario> last_;
    std::uint64_t last_point_ = 0;
};

/// Rank 0's part, which records the outcomes and writes the folder.
class Coordinator {
  public:
    Coordinator(const Setup& setup, const Grid& grid, const Callbacks& callbacks, CheckedPoints checked)
        : setup_(setup),
          grid_(grid),
          callbacks_(callbacks),
          checked_(std::move(checked)),
          outcomes_(grid, checked_.hashes) {
        remark("warning", checked_.warnings);
        remark("note", checked_.notes);
    }

    void open_folder() {
        if (!setup_.out) return;
        folder_.emplace(setup_, outcomes_);
        remark("warning", folder_->warnings());
        reused_ = outcomes_.count(Status::finished);
        if (reused_ > 0) {
            remark("note", {fmt::format("{} has {} of the {} already", printable(setup_.out->string()),
                                        grouped(reused_), counted(grid_.runs(), "run"))});
        }
        // If the process is killed, the folder must not pass for a complete sweep.
        if (reused_ < grid_.runs()) folder_->write(results_of(setup_, outcomes_, checked_.warnings), outcomes_);
    }

    /// Seed by seed, so that a sweep that is stopped has something to show at every point.
    [[nodiscard]] std::vector<std::uint64_t> missing_runs() const {
        std::vector<std::uint64_t> runs;
        for (std::size_t seed = 0; seed < grid_.seeds().size(); ++seed) {
            for (std::uint64_t point = 0; point < grid_.points(); ++point) {
                const std::uint64_t run = grid_.run_at(point, seed);
                if (outcomes_[run].status == Status::missing) runs.push_back(run);
            }
        }
        return runs;
    }

    void take(std::uint64_t run, const Outcome& outcome) {
        constexpr std::uint64_t most_told = 10;
        outcomes_.record(run, outcome);
        if (outcome.status == Status::finished) write_folder([&] { folder_->add(outcome); });
        if (outcome.status == Status::failed && ++failed_ <= most_told) {
            remark("error", {fmt::format("{}, seed {}: {}", grid_.describe(grid_.point_of(run)), grid_.seed_of(run),
                                         outcome.remark)});
        }
        if (callbacks_.progress) callbacks_.progress(++ended_, grid_.runs() - reused_);
    }

    Results finish() {
        Results results = results_of(setup_, outcomes_, checked_.warnings);
        results.stopped = outcomes_.count(Status::missing) > 0;
        results.reused = reused_;
        results.headlines = checked_.headlines;
        results.values = empty_values(grid_);
        if (setup_.with_values) {
            list_values(outcomes_, [&](const std::vector<Cell>& row) { results.values.rows.push_back(row); });
        }
        write_folder([&] { folder_->write(results, outcomes_); });
        results.write_error = write_error_;
        remark("warning", {results.warnings.begin() + std::ssize(checked_.warnings), results.warnings.end()});
        return results;
    }

    [[nodiscard]] bool cannot_write() const { return write_error_.has_value(); }

  private:
    /// After one failure nothing more is written, so that the folder's tables never get ahead of its journal.
    void write_folder(const std::function<void()>& write) {
        try {
            if (folder_ && !write_error_) write();
        } catch (const std::system_error& error) {
            write_error_ = error;
        }
    }

    void remark(std::string_view label, const std::vector<std::string>& lines) const {
        if (!callbacks_.remark) return;
        for (const std::string& line : lines) callbacks_.remark(label, line);
    }

    const Setup& setup_;
    const Grid& grid_;
    const Callbacks& callbacks_;
    CheckedPoints checked_;
    OutcomeTable outcomes_;
    std::optional<OutputFolder> folder_;
    std::optional<std::system_error> write_error_;
    std::uint64_t reused_ = 0;
    std::uint64_t ended_ = 0;
    std::uint64_t failed_ = 0;
};

}  // namespace

Results run(const Setup& setup, Transport& transport, const Callbacks& callbacks) {
    if (setup.threads == 0) throw InputError("a sweep needs at least one thread");
    const Grid grid(setup.vary, setup.seeds, setup.overrides);
    Scenarios scenarios(setup, grid);
    std::optional<Coordinator> coordinator;
    on_first_rank(transport, [&] {
        if (auto checked = scenarios.check_points(callbacks.should_stop))
            coordinator.emplace(setup, grid, callbacks, std::move(*checked));
    });
    Results results;
    Bytes goes_on(coordinator ? 1 : 0);
    transport.broadcast(goes_on);
    results.stopped = goes_on.empty();
    if (results.stopped) return results;
    scenarios.share(transport);
    on_first_rank(transport, [&] { coordinator->open_folder(); });

    std::vector<std::uint64_t> runs = coordinator ? coordinator->missing_runs() : std::vector<std::uint64_t>();
    share_list(transport, runs);
    std::vector<Runner> runners;
    while (runners.size() < setup.threads) runners.emplace_back(grid, scenarios);
    Jobs jobs{.count = runs.size(), .threads = setup.threads};
    jobs.should_stop = [&] {
        return (callbacks.should_stop && callbacks.should_stop()) || (coordinator && coordinator->cannot_write());
    };
    jobs.work = [&](std::uint64_t job, std::uint32_t thread, const StopCheck& stopped) {
        return packed_outcome_of([&] { return runners[thread](runs[job], stopped); });
    };
    jobs.take = [&](std::uint64_t job, const Bytes& result) { coordinator->take(runs[job], unpack(result)); };
    run_jobs(jobs, transport);
    runners.clear();
    on_first_rank(transport, [&] { results = coordinator->finish(); });
    return results;
}

}  // namespace herald::sweep
