#include "herald/tools/run/summary.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/tools/results/tables.h"

namespace herald {
namespace {

constexpr int summary_format = 1;

void write_options(JsonWriter& json, const RunRecord& run) {
    const RunOptions& options = run.options;
    json.key("options").begin_object();
    json.member("files", run.arguments.files).member("set", run.arguments.overrides);
    json.member("ranks", run.result.ranks.size()).member("threads", options.threads);
    json.member("partition", options.assignment_file.empty() ? name_of(options.partition) : "assignment");
    json.member("assignment", text_or_null(options.assignment_file));
    json.member("cost_model", text_or_null(options.cost_model_file));
    json.member("lookahead", name_of(options.lookahead)).member("sync", name_of(options.sync.mode));
    json.member("qsm_link", name_of(options.qsm_link)).member("offload", name_of(options.offload));
    json.member("backend", name_of(options.backend)).member("qsm", text_or_null(options.server.endpoint));
    json.end();
}

void write_sync(JsonWriter& json, const RunRecord& run) {
    const SyncOptions& sync = run.options.sync;
    const TimeSplit time = run.result.time();
    json.key("sync").begin_object();
    json.member("scheme", name_of(sync.mode)).member("utilization", 1 - time.wait / time.total());
    if (sync.mode == SyncMode::neighbor) json.member("partner_chance", sync.partner_chance);
    write_members(json, run.result.sync);
    json.end();
}

void write_qsm(JsonWriter& json, const RunResult& result) {
    json.key("qsm").begin_object();
    json.member("backend", result.backend.name).member("backend_reason", result.backend.reason);
    json.member("operations", result.qsm.operations).member("forwarded", result.qsm.forwarded);
    json.member("round_trips", result.qsm.round_trips).member("batches", result.qsm.batches);
    json.member("cache_hits", result.qsm.cache_hits).member("cache_misses", result.qsm.cache_misses);
    json.end();
}

void write_timing(JsonWriter& json, const RunResult& result) {
    json.key("timing").begin_object();
    json.member("setup_s", result.setup_s).member("run_s", result.run_s);
    json.key("ranks").begin_list();
    for (const RankResult& rank : result.ranks) {
        json.begin_object();
        json.member("compute_s", rank.time.compute).member("communicate_s", rank.time.communicate);
        json.member("wait_s", rank.time.wait).member("qsm_s", rank.time.deferred);
        json.member("events", rank.events).member("peak_memory_mb", rank.peak_memory_mb);
        json.end();
    }
    json.end().end();
}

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

std::string summary_json(const RunRecord& run) {
    const Model& model = *run.scenario.model;
    const RunResult& result = run.result;
    return json_document([&](JsonWriter& json) {
        json.member("format", summary_format).member("version", HERALD_VERSION);
        json.member("seed", run.options.seed).member("scenario_hash", run.scenario.hash);
        if (const auto needs = model.states()) json.member("formalism", name_of(needs->formalism));
        write_options(json, run);
        json.member("warnings", run.scenario.warnings).member("doubts", model.doubts());
        json.member("partial", result.stopped_at.has_value());
        json.member("stopped_at_ps", result.stopped_at ? Cell(result.stopped_at->ps) : Cell());
        json.member("approximate", result.approximate).member("digest", fmt::format("{:016x}", result.digest));
        json.member("events", result.events).member("windows", result.windows);
        json.member("lookahead_ps", result.lookahead.ps);
        write_members(json, {}, model.tables());
        write_sync(json, run);
        write_qsm(json, result);
        write_timing(json, result);
    });
}

std::string check_json(const Scenario& scenario) {
    // Scripts may read these of any scenario.
    std::vector<NamedCell> counts{{"routers", 0}, {"stations", 0}, {"requests", 0}};
    for (const Model::Count& count : scenario.model->counts()) {
        const std::string name = fmt::format("{}s", count.noun);
        const auto known = std::ranges::find(counts, name, &NamedCell::name);
        (known == counts.end() ? counts.emplace_back() : *known) = {name, std::uint64_t{count.number}};
    }
    return json_document([&](JsonWriter& json) {
        write_members(json, counts);
        json.member("scenario_hash", scenario.hash);
        json.member("warnings", scenario.warnings).member("notes", scenario.notes);
    });
}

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
    if (const std::size_t doubts = model.doubts().size(); doubts > 0) {
        text += fmt::format("DOUBT     do not rely on these figures before reading the {} about them\n",
                            counted(doubts, "warning"));
    }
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
