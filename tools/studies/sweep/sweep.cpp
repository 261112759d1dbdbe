#include "herald/tools/studies/sweep/sweep.h"

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/stopwatch.h"
#include "herald/support/wording.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/driver/simulation.h"
#include "herald/tools/studies/sweep/dealing.h"
#include "herald/tools/studies/sweep/folder.h"
#include "herald/tools/studies/sweep/measures.h"
#include "herald/tools/studies/sweep/results.h"
#include "herald/tools/studies/sweep/scenarios.h"

namespace herald::sweep {
namespace {

/// One thread's `Work`. It keeps its last scenario, as the next run may differ only in its seed.
class Runner {
  public:
    Runner(const Grid& grid, Scenarios& scenarios) : grid_(grid), scenarios_(scenarios) {}

    Outcome operator()(std::uint64_t run, const std::function<bool()>& should_stop) {
        Stopwatch watch;
        std::shared_ptr<Scenario> scenario = std::move(last_);
        if (grid_.point_of(run) != last_point_) scenario.reset();
        last_point_ = grid_.point_of(run);
        if (!scenario) scenario = std::make_shared<Scenario>(scenarios_.read(last_point_));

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
    std::shared_ptr<Scenario> last_;  ///< Shared only so that this can be copied, before its first run.
    std::uint64_t last_point_ = 0;
};

/// Rank 0's part.
class Keeper {
  public:
    Keeper(const Setup& setup, const Grid& grid, const Hooks& hooks, Survey survey)
        : setup_(setup), grid_(grid), hooks_(hooks), survey_(std::move(survey)), book_(grid, survey_.hashes) {
        remark("warning", survey_.warnings);
        remark("note", survey_.notes);
    }

    void open_folder() {
        if (!setup_.out) return;
        folder_.emplace(setup_, book_);
        remark("warning", folder_->warnings());
        reused_ = book_.count(Status::finished);
        if (reused_ > 0) {
            remark("note", {fmt::format("{} has {} of the {} already", printable(setup_.out->string()),
                                        grouped(reused_), counted(grid_.runs(), "run"))});
        }
        // If the process is killed, the folder must not pass for a complete sweep.
        if (reused_ < grid_.runs()) folder_->write(results_of(setup_, book_, survey_.warnings), book_);
    }

    /// Seed by seed, so that a sweep that is stopped has something to show at every point.
    [[nodiscard]] std::vector<std::uint64_t> missing_runs() const {
        std::vector<std::uint64_t> runs;
        for (std::size_t seed = 0; seed < grid_.seeds().size(); ++seed) {
            for (std::uint64_t point = 0; point < grid_.points(); ++point) {
                const std::uint64_t run = grid_.run_at(point, seed);
                if (book_[run].status == Status::missing) runs.push_back(run);
            }
        }
        return runs;
    }

    void take(Reply reply) {
        constexpr std::uint64_t most_told = 10;
        book_.enter(reply.run, std::move(reply.outcome));
        const Outcome& outcome = book_[reply.run];
        if (outcome.status == Status::finished && folder_) folder_->add(outcome);
        if (outcome.status == Status::failed && ++failed_ <= most_told) {
            remark("error", {fmt::format("{}, seed {}: {}", grid_.describe(grid_.point_of(reply.run)),
                                         grid_.seed_of(reply.run), outcome.remark)});
        }
        if (hooks_.progress) hooks_.progress(++ended_, grid_.runs() - reused_);
    }

    Results finish() {
        Results results = results_of(setup_, book_, survey_.warnings);
        results.stopped = book_.count(Status::missing) > 0;
        results.reused = reused_;
        results.values = empty_values(grid_);
        if (setup_.with_values) {
            list_values(book_, [&](const std::vector<Cell>& row) { results.values.rows.push_back(row); });
        }
        if (folder_) folder_->write(results, book_);
        remark("warning", {results.warnings.begin() + std::ssize(survey_.warnings), results.warnings.end()});
        return results;
    }

  private:
    void remark(std::string_view label, const std::vector<std::string>& lines) const {
        if (!hooks_.remark) return;
        for (const std::string& line : lines) hooks_.remark(label, line);
    }

    const Setup& setup_;
    const Grid& grid_;
    const Hooks& hooks_;
    Survey survey_;
    Book book_;
    std::optional<Folder> folder_;
    std::uint64_t reused_ = 0;
    std::uint64_t ended_ = 0;
    std::uint64_t failed_ = 0;
};

}  // namespace

Results run(const Setup& setup, Transport& transport, const Hooks& hooks) {
    if (setup.threads == 0) throw InputError("a sweep needs at least one thread");
    const Grid grid(setup.vary, setup.seeds, setup.overrides);
    Scenarios scenarios(setup, grid);
    std::optional<Keeper> keeper;
    on_first_rank(transport, [&] {
        if (auto survey = scenarios.survey(hooks.should_stop)) keeper.emplace(setup, grid, hooks, std::move(*survey));
    });
    Results results;
    Bytes goes_on(keeper ? 1 : 0);
    transport.broadcast(goes_on);
    results.stopped = goes_on.empty();
    if (results.stopped) return results;
    scenarios.share(transport);
    on_first_rank(transport, [&] { keeper->open_folder(); });

    Pool pool(Runner(grid, scenarios), setup.threads);
    if (keeper) {
        deal(keeper->missing_runs(), pool, setup.threads, transport, hooks.should_stop,
             [&](Reply reply) { keeper->take(std::move(reply)); });
    } else {
        serve(pool, transport, hooks.should_stop);
    }
    on_first_rank(transport, [&] { results = keeper->finish(); });
    return results;
}

}  // namespace herald::sweep
