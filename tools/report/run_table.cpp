#include "herald/tools/report/run_table.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/tools/report/tables.h"
#include "herald/tools/report/text.h"

namespace herald {
namespace {

std::string time_shares(const RunResult& result) {
    TimeSplit sum;
    for (const RankResult& rank : result.ranks) sum += rank.time;
    const double percent = 100 / std::max(sum.compute + sum.communicate + sum.wait + sum.deferred, 1e-12);
    return fmt::format("compute {:.0f}%, communication {:.0f}%, waiting {:.0f}%, QSM {:.0f}%", sum.compute * percent,
                       sum.communicate * percent, sum.wait * percent, sum.deferred * percent);
}

}  // namespace

std::string run_table(const RunRecord& run) {
    const RunResult& result = run.result;
    const Model& model = *run.scenario.model;
    std::string text;
    for (const Table& table : model.tables()) {
        if (const std::string rows = to_text(table); !table.rows.empty() && !rows.empty()) text += rows + "\n";
    }
    for (const Model::Total& total : model.totals()) text += fmt::format("{:<9} {}\n", total.label, total.text);
    text += fmt::format("events    {} in {} of {}{}\n", grouped(result.events), counted(result.windows, "window"),
                        with_unit(result.lookahead), result.stations_lag ? ", with lagging stations" : "");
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
