#include <algorithm>
#include <chrono>

#include <fmt/format.h>

#include "herald/models/purification/study/evaluate.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/cli/purify_arguments.h"
#include "herald/tools/cli/stop_signals.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/results/console.h"
#include "herald/tools/run/load_scenario.h"
#include "herald/tools/studies/purify/outputs.h"

namespace herald {
namespace study {
namespace {

/// A bar on a terminal. Elsewhere, as under mpirun, a line now and then.
class StudyProgress {
  public:
    explicit StudyProgress(std::uint64_t points) : points_(points) {}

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

std::string title_of(const Study& study, const StudyOptions& options) {
    return fmt::format(
        "{}: {}, {}", printable(study.setup().protocol.name), counted(study.needs().live_pairs, "live pair"),
        study.sampled() ? fmt::format("{} with {:.0f}% intervals", counted(options.samples, "sample"), 100 * confidence)
                        : "exact");
}

void run_study(const Arguments& arguments, const OutputOptions& output_options, Transport& transport) {
    const Study study = load_study(
        arguments, [&](const std::string& path) { return load_source(path, transport); }, transport);
    if (const auto note = unused_flags_note(arguments, study); note && transport.rank() == 0) tell("note", *note);
    Outputs outputs(study, output_options);
    defer_signals(transport);
    on_first_rank(transport, [&] { outputs.open(); });
    StudyOptions options = arguments.sweep;
    options.workers.should_stop = [&] { return stop_signalled() || outputs.failed(); };
    StudyRun sweep(study, options, transport);
    for (const std::string& doubt : sweep.doubts()) tell("warning", doubt);
    if (transport.rank() == 0) outputs.start(sweep, title_of(study, arguments.sweep));

    const std::uint64_t points = study.setup().grid.size();
    std::optional<StudyProgress> progress(points);
    const bool whole = sweep.run(outputs, [&](double done) { progress->update(done); });
    progress.reset();
    std::vector<std::string> errors = transport.rank() == 0 ? outputs.finish() : std::vector<std::string>();
    sweep.disconnect();
    if (!whole) {
        errors.push_back(fmt::format("the results are partial: {} the first {} of {}",
                                     errors.empty() ? "they have" : "the study stopped after",
                                     grouped(outputs.written()), counted(points, "point")));
    }
    if (!errors.empty()) throw Stopped(fmt::format("{}", fmt::join(errors, "\n")));
}

}  // namespace
}  // namespace study

void add_purify(Command& herald) {
    Command command = herald.subcommand(
        "purify",
        "Study a purification circuit under noise; a parameter takes a list A,B or a range FROM:TO:COUNT[:log]");
    auto& arguments = command.keep<study::Arguments>();
    auto& outputs = command.keep<study::OutputOptions>();
    study::WorkerOptions& workers = arguments.sweep.workers;
    study::add_study(command, arguments);
    add_backend(command, workers.backend);
    add_server(command, workers.server);
    command.json(outputs.json);
    command.text("--out", "FILE", outputs.out, "Write a CSV row for each point; - is standard output").not_empty();
    command.text("--stages", "FILE", outputs.stages, "The same for each stage of each point").not_empty();
    command.toggle("--force", outputs.force, "Replace earlier results");
    command.on_run([&](Transport& transport) { study::run_study(arguments, outputs, transport); });
}

}  // namespace herald
