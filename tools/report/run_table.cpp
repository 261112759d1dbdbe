#include "herald/tools/report/run_table.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/report/text.h"

namespace herald {
namespace {

constexpr std::size_t most_rows = 20;

std::string fidelity_cell(const std::optional<double>& value) { return value ? fmt::format("{:.4f}", *value) : "-"; }

std::string request_rows(const RunRecord& run) {
    const repeater::Network& network = run.scenario.network;
    const std::span all(run.result.requests);
    std::vector<std::vector<std::string>> rows;
    for (const RequestResult& result : all.first(std::min(all.size(), most_rows))) {
        rows.push_back({excerpt(network.router(result.request.initiator).name),
                        excerpt(network.router(result.request.responder).name), grouped(result.delivered),
                        fmt::format("{:.2f}", result.throughput), fidelity_cell(result.fidelity),
                        fidelity_cell(result.true_fidelity), printable(result.refusal.value_or("approved"))});
    }
    std::string text = table_of({{"initiator", Align::left},
                                 {"responder", Align::left},
                                 {"delivered", Align::right},
                                 {"pairs/s", Align::right},
                                 {"fidelity", Align::right},
                                 {"true fidelity", Align::right},
                                 {"status", Align::left}},
                                rows);
    if (all.size() > most_rows) {
        text += fmt::format("... and {} more; --json or --out gives them all\n", grouped(all.size() - most_rows));
    }
    return text;
}

std::string totals(const RunResult& result) {
    std::uint64_t delivered = 0;
    for (const RequestResult& request : result.requests) delivered += request.delivered;
    return fmt::format("{} of {} approved, {} delivered\n",
                       grouped(std::ranges::count_if(result.requests, &RequestResult::approved)),
                       counted(result.requests.size(), "request"), counted(delivered, "pair"));
}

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
    std::string text = request_rows(run) + "\n";
    text += "requests  " + totals(result);
    text += fmt::format("events    {} in {} of {}{}\n", grouped(result.events), counted(result.windows, "window"),
                        with_unit(result.lookahead), result.stations_lag ? ", with lagging stations" : "");
    text += fmt::format("states    {}, {}, {} forwarded in {}\n", name_of(run.scenario.network.formalism),
                        counted(result.qsm.operations, "operation"), grouped(result.qsm.forwarded),
                        counted(result.qsm.round_trips, "round trip"));
    text += fmt::format("back end  {} ({})\n", result.backend.name, result.backend.reason);
    text +=
        fmt::format("time      {:.3f} s of set-up, {:.3f} s on {} of {} ({})\n", result.setup_s, result.run_s,
                    counted(result.ranks.size(), "rank"), counted(run.options.threads, "thread"), time_shares(result));
    return text + fmt::format("digest    {:016x} (seed {})\n", result.digest, run.options.seed);
}

}  // namespace herald
