#include "herald/tools/results/run_table.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/tools/results/tables.h"
#include "herald/tools/results/text.h"

namespace herald {
namespace {

std::string time_shares(const RunResult& result) {
    const TimeSplit sum = result.time();
    const double percent = 100 / sum.total();
    return fmt::format("compute {:.0f}%, communication {:.0f}%, waiting {:.0f}%, QSM {:.0f}%", sum.compute * percent,
                       sum.communicate * percent, sum.wait * percent, sum.deferred * percent);
}

std::string sync_line(const RunRecord& run) {
    if (run.options.sync.mode == SyncMode::window) return "";
    const TimeSplit time = run.result.time();
    std::string line =
        fmt::format("sync      {}{}: utilization {:.3f}", name_of(run.options.sync.mode),
                    run.result.approximate ? ", so all results are APPROXIMATE" : "", 1 - time.wait / time.total());
    for (const auto& [name, value] : run.result.sync) {
        const auto* count = std::get_if<std::uint64_t>(&value);
        const double number = count != nullptr ? static_cast<double>(*count) : std::get<double>(value);
        std::string label = name;
        std::ranges::replace(label, '_', ' ');
        if (label.ends_with(" ps")) {
            line += fmt::format(", {} {}", label.substr(0, label.size() - 3), with_unit(Time{std::llround(number)}));
        } else {
            line += fmt::format(", {} {}", label, count != nullptr ? grouped(*count) : fmt::format("{:.3g}", number));
        }
    }
    return line + "\n";
}

}  // namespace

std::string run_table(const RunRecord& run) {
    const RunResult& result = run.result;
    const Model& model = *run.scenario.model;
    std::string text;
    for (const Table& table : model.tables()) {
        if (const std::string rows = to_text(table); !table.rows.empty() && !rows.empty()) text += rows + "\n";
    }
    if (result.stopped_at)
        text += fmt::format("PARTIAL   the run was stopped at {}, and all figures end there\n",
                            with_unit(*result.stopped_at));
    for (const Model::Total& total : model.totals()) text += fmt::format("{:<9} {}\n", total.label, total.text);
    text += fmt::format("events    {} in {} of {}{}\n", grouped(result.events), counted(result.windows, "window"),
                        with_unit(result.lookahead), result.stations_lag ? ", with lagging stations" : "");
    text += sync_line(run);
    if (const auto needs = model.states()) {
        text += fmt::format("states    {}, {}, {} forwarded in {}\n", name_of(needs->formalism),
                            counted(result.qsm.operations, "operation"), grouped(result.qsm.forwarded),
                            counted(result.qsm.round_trips, "round trip"));
        text += fmt::format("back end  {} ({})\n", result.backend.name, result.backend.reason);
    }
    text +=
        fmt::format("time      {:.3f} s of set-up, {:.3f} s on {} of {} ({})\n", result.setup_s, result.run_s,
                    counted(result.ranks.size(), "rank"), counted(run.options.threads, "thread"), time_shares(result));
    return text + fmt::format("digest    {:016x} (seed {})\n", result.digest, run.options.seed);
}

}  // namespace herald
