#include "herald/tools/purify/sweep.h"

#include <algorithm>
#include <chrono>

#include <fmt/core.h>

#include "herald/models/purification/study/exact.h"
#include "herald/models/purification/study/sampled.h"
#include "herald/models/scenario/diagnostics.h"
#include "herald/models/wording.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/report/progress_bar.h"

namespace herald::study {
namespace {

/// A bar on a terminal. Elsewhere, as under mpirun, a line now and then.
class SweepProgress {
  public:
    explicit SweepProgress(std::uint64_t points) : points_(points) {}

    /// The count may have a fraction.
    void update(double done) {
        const double share = done / static_cast<double>(points_);
        const auto detail = [&] {
            return points_ == 1
                       ? "1 point"
                       : fmt::format("{} of {} points", grouped(static_cast<std::uint64_t>(done)), grouped(points_));
        };
        if (on_terminal_) return bar_.update(share, detail);
        const Clock::time_point now = Clock::now();
        if (now < next_line_ || share >= 1) return;
        next_line_ = now + std::clamp<Clock::duration>((now - began_) / 4, first_pause, std::chrono::minutes(1));
        const double elapsed = std::chrono::duration<double>(now - began_).count();
        tell("progress",
             fmt::format("{:.0f}%, {}, {:.0f} s left", 100 * share, detail(), elapsed * (1 - share) / share));
    }

  private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::seconds first_pause{2};

    std::uint64_t points_;
    bool on_terminal_ = ProgressBar::on_terminal();
    ProgressBar bar_;
    Clock::time_point began_ = Clock::now();
    Clock::time_point next_line_ = began_ + first_pause;
};

void sweep_exactly(const Study& study, Crew& crew, Outputs& outputs) {
    const std::uint64_t points = study.setup().grid.size();
    SweepProgress progress(points);
    const auto work = [&](qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end, Bytes& bytes) {
        constexpr std::size_t usual_row_bytes = 160;
        Page page;
        page.csv.reserve((end - begin) * usual_row_bytes);
        evaluate_exactly(study, runner, begin, end, crew.batch(),
                         [&](std::uint64_t index, const Point& point, const Result& result) {
                             outputs.add(page, index, point, result);
                         });
        page.put_into(bytes);
    };
    crew.run(
        points, std::min<std::uint64_t>(points_at_once(study), 64 * crew.batch()), work,
        [&](ByteReader& reader) { outputs.write(Page::take_from(reader)); },
        [&](std::uint64_t done) { progress.update(static_cast<double>(done)); });
}

/// Every rank gets the tallies.
std::vector<Tally> tally_samples(const SampleJob& job, std::uint64_t samples, Crew& crew, Transport& transport,
                                 const std::function<void(std::uint64_t)>& advance) {
    const auto work = [&](qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end, Bytes& bytes) {
        std::vector<Tally> own(job.tallies);
        job.add(runner, begin, end, own);
        for (const Tally& tally : own) put(bytes, tally);
    };
    std::vector<Tally> tallies(job.tallies);
    const auto take = [&](ByteReader& reader) {
        for (Tally& tally : tallies) tally.units += reader.take<Tally>().units;
    };
    crew.run(samples, job.at_once, work, take, advance);

    share_list(transport, tallies);
    return tallies;
}

void sweep_by_sampling(const Study& study, const SweepOptions& options, Crew& crew, Outputs& outputs,
                       Transport& transport) {
    const Grid& grid = study.setup().grid;
    SweepProgress progress(grid.size());
    for (std::uint64_t index = 0; index < grid.size(); ++index) {
        const Point point = grid[index];
        const Result result =
            evaluate_by_sampling(study, point, options.samples, options.seed, [&](const SampleJob& job) {
                return tally_samples(job, options.samples, crew, transport, [&](std::uint64_t done) {
                    const double steps = static_cast<double>(job.step) +
                                         static_cast<double>(done) / static_cast<double>(options.samples);
                    progress.update(static_cast<double>(index) +
                                    steps / static_cast<double>(study.steps(point).size()));
                });
            });
        if (transport.rank() != 0) continue;
        Page page;
        outputs.add(page, index, point, result);
        outputs.write(page);
    }
}

std::string json_about(const Study& study, const SweepOptions& options, const std::string& backend) {
    std::string text = fmt::format(
        R"("format": 1, "version": "{}", "protocol": {}, "pump": {}, "method": "{}", "live_pairs": {}, "kept_pairs": {}, "backend": {})",
        HERALD_VERSION, json_string(study.setup().protocol.name), study.setup().pumps,
        study.sampled() ? "sampled" : "exact", study.needs().live_pairs, study.kept().size(), json_string(backend));
    if (study.sampled())
        text +=
            fmt::format(R"(, "samples": {}, "seed": {}, "confidence": {})", options.samples, options.seed, confidence);
    return text;
}

std::string title_of(const Study& study, const SweepOptions& options) {
    return fmt::format(
        "{}: {}, {}", printable(study.setup().protocol.name), counted(study.needs().live_pairs, "live pair"),
        study.sampled() ? fmt::format("{} with {:.0f}% intervals", counted(options.samples, "sample"), 100 * confidence)
                        : "exact");
}

}  // namespace

void run_sweep(const Study& study, const SweepOptions& options, Transport& transport) {
    Outputs outputs(study, options.outputs);
    on_first_rank(transport, [&] { outputs.open(); });
    Crew crew(study, options.crew, study.sampled() ? options.samples : study.setup().grid.size(), transport);
    if (transport.rank() == 0) outputs.start(json_about(study, options, crew.backend()), title_of(study, options));
    if (study.sampled()) {
        sweep_by_sampling(study, options, crew, outputs, transport);
    } else {
        sweep_exactly(study, crew, outputs);
    }
    if (transport.rank() == 0) outputs.finish();
    crew.dismiss();
}

}  // namespace herald::study
