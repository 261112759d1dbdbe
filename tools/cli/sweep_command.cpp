#include <chrono>
#include <system_error>

#include <fmt/core.h>

#include "herald/support/wording.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/cli/common_flags.h"
#include "herald/tools/cli/stop_signals.h"
#include "herald/tools/driver/host.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/run/load_scenario.h"
#include "herald/tools/studies/sweep/results.h"

namespace herald {
namespace sweep {
namespace {

struct Arguments {
    ScenarioArguments scenario;
    Setup setup;  ///< But for the scenario and the folder.
    std::optional<std::string> out;
    bool json = false;
};

/// A bar on a terminal. Elsewhere, as in the log of a batch job, a line a minute.
class RunCounter {
  public:
    void update(std::uint64_t ended, std::uint64_t all) {
        const auto detail = [&] { return fmt::format("{} of {}", grouped(ended), counted(all, "run")); };
        if (on_terminal_) {
            bar_.update(static_cast<double>(ended) / static_cast<double>(all), detail);
        } else if (Clock::now() - told_ >= std::chrono::minutes(1)) {
            told_ = Clock::now();
            tell("progress", detail());
        }
    }

    /// Clears the line for a message. The next update draws it again.
    void make_way() const {
        if (on_terminal_) std::fputs("\r\x1b[K", stderr);
    }

  private:
    using Clock = std::chrono::steady_clock;

    bool on_terminal_ = ProgressBar::on_terminal();
    ProgressBar bar_;
    Clock::time_point told_ = Clock::now();
};

std::string how_to_resume(const Setup& setup) {
    if (!setup.out) return "only a sweep with --out can resume";
    return fmt::format("the same command{} resumes it", setup.force ? " without --force" : "");
}

std::string write_failure(const Setup& setup, const std::system_error& error) {
    return fmt::format("{}\n  the sweep keeps the runs in its journal; {}", error.what(), how_to_resume(setup));
}

Results run_with_progress(const Setup& setup, Transport& transport) {
    RunCounter counter;
    const auto remark = [&](std::string_view label, std::string_view text) {
        counter.make_way();
        tell(label, text);
    };
    defer_signals(transport);
    try {
        return run(setup, transport, {stop_signalled, std::bind_front(&RunCounter::update, &counter), remark});
    } catch (const std::system_error& error) {
        if (!setup.out) throw;
        throw std::runtime_error(write_failure(setup, error));
    }
}

std::string why_partial(const Setup& setup, const Results& results) {
    std::string text = results.stopped ? "the sweep was stopped" : "the sweep is partial";
    if (results.summary.empty()) return text + " before its first run";
    text += fmt::format(": {} of {} finished", grouped(results.timing.rows.size()),
                        counted(results.runs.rows.size(), "run"));
    if (results.failed > 0) text += fmt::format(", and {} failed", grouped(results.failed));
    return text + "; " + how_to_resume(setup);
}

void sweep_command(Arguments& arguments, Transport& transport) {
    Setup& setup = arguments.setup;
    for (const std::string& file : arguments.scenario.files) setup.files.push_back(load_source(file, transport));
    setup.overrides = arguments.scenario.overrides;
    setup.read.strict = arguments.scenario.strict;
    setup.read.plugins = arguments.scenario.plugins;
    if (arguments.out) setup.out = *arguments.out;
    if (transport.rank() == 0 && setup.threads > usable_cores()) {
        tell("note", fmt::format("{} side by side will share {}", counted(setup.threads, "run"),
                                 counted(usable_cores(), "core")));
    }

    const Results results = run_with_progress(setup, transport);
    if (transport.rank() != 0) return;
    if (!results.summary.empty()) print_result(arguments.json ? results.summary : results_text(results));
    if (results.write_error) throw Stopped(write_failure(setup, *results.write_error));
    if (!results.complete) throw Stopped(why_partial(setup, results));
}

}  // namespace
}  // namespace sweep

void add_sweep(Command& herald) {
    Command command = herald.subcommand("sweep", "Run a scenario over seeds and a grid of values, for error bars");
    auto& arguments = command.keep<sweep::Arguments>();
    sweep::Setup& setup = arguments.setup;
    add_scenario(command, arguments.scenario);
    command.texts("--vary", "PATH=VALUES", setup.vary,
                  "An axis of the grid: A,B,C or FROM:TO:COUNT[:log]; P,Q=... and P=...;Q=... move together");
    command.text("--seeds", "N|A,B|FROM:TO", setup.seeds, "How many seeds, counting from 0, or which ones")
        .shown_default(setup.seeds);
    command.json(arguments.json);
    const Flag out =
        command.text("--out", "DIR", arguments.out, "Write summary.json and CSV tables here, or resume").not_empty();
    command.toggle("--force", setup.force, "Discard the runs that the folder has, and start anew").needs(out);
    command.count("--threads", setup.threads, 1, 1024, "Runs side by side on each rank");
    command.on_run([&arguments](Transport& transport) { sweep::sweep_command(arguments, transport); });
}

}  // namespace herald
