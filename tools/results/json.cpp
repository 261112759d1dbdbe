#include "herald/tools/results/json.h"

#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "herald/support/diagnostics.h"
#include "herald/tools/results/tables.h"

namespace herald {
namespace {

using Tree = nlohmann::ordered_json;

constexpr int summary_format = 1;
constexpr int bench_format = 1;

/// A file name need not be UTF-8. Names stay readable, but for the controls that JSON lets through to a terminal.
std::string text_of(const Tree& json, int indent = 2) {
    const std::string raw = json.dump(indent, ' ', false, Tree::error_handler_t::replace);
    const auto is_plain = [](char byte) { return static_cast<unsigned char>(byte) < 0x7F; };
    const auto is_wide = [](char byte) { return static_cast<unsigned char>(byte) > 0x7F; };
    std::string text;
    text.reserve(raw.size() + 1);
    for (auto plain = raw.begin(); plain != raw.end();) {
        const auto other = std::find_if_not(plain, raw.end(), is_plain);
        text.append(plain, other);
        plain = std::find_if_not(other, raw.end(), is_wide);
        text += printable({other, plain});
        if (plain == raw.end() || *plain != '\x7F') continue;
        text += "\\u007f";
        ++plain;
    }
    text += '\n';
    return text;
}

Tree cell_json(const Cell& cell) {
    return std::visit(
        []<class T>(const T& value) {
            if constexpr (!std::is_same_v<T, std::monostate>) return Tree(value);
            return Tree();
        },
        cell);
}

void add_tables(std::span<const Table> tables, Tree& object) {
    for (const Table& table : tables) {
        Tree& rows = object[table.name] = Tree::array();
        for (const std::vector<Cell>& row : table.rows) {
            Tree& one = rows.emplace_back();
            for (std::size_t column = 0; column < row.size(); ++column) {
                const std::string& name = table.columns[column].name;
                if (!name.empty()) one[name] = cell_json(row[column]);
            }
        }
    }
}

Tree unless_empty(const std::string& text) { return text.empty() ? Tree() : Tree(text); }

Tree options_json(const RunRecord& run) {
    return {{"files", run.arguments.files},
            {"set", run.arguments.overrides},
            {"ranks", run.result.ranks.size()},
            {"threads", run.options.threads},
            {"partition", run.options.assignment_file.empty() ? name_of(run.options.partition) : "assignment"},
            {"assignment", unless_empty(run.options.assignment_file)},
            {"cost_model", unless_empty(run.options.cost_model_file)},
            {"lookahead", name_of(run.options.lookahead)},
            {"sync", name_of(run.options.sync.mode)},
            {"qsm_link", name_of(run.options.qsm_link)},
            {"offload", name_of(run.options.offload)},
            {"backend", name_of(run.options.backend)},
            {"qsm", unless_empty(run.options.server.endpoint)}};
}

Tree sync_json(const RunRecord& run) {
    const TimeSplit time = run.result.time();
    Tree sync{{"scheme", name_of(run.options.sync.mode)}, {"utilization", 1 - time.wait / time.total()}};
    if (run.options.sync.mode == SyncMode::neighbor) sync["partner_chance"] = run.options.sync.partner_chance;
    for (const NamedCell& figure : run.result.sync) sync[figure.name] = cell_json(figure.value);
    return sync;
}

Tree qsm_json(const RunResult& result) {
    return {{"backend", result.backend.name},        {"backend_reason", result.backend.reason},
            {"operations", result.qsm.operations},   {"forwarded", result.qsm.forwarded},
            {"round_trips", result.qsm.round_trips}, {"batches", result.qsm.batches},
            {"cache_hits", result.qsm.cache_hits},   {"cache_misses", result.qsm.cache_misses}};
}

Tree timing_json(const RunResult& result) {
    Tree ranks = Tree::array();
    for (const RankResult& rank : result.ranks) {
        ranks.push_back({{"compute_s", rank.time.compute},
                         {"communicate_s", rank.time.communicate},
                         {"wait_s", rank.time.wait},
                         {"qsm_s", rank.time.deferred},
                         {"events", rank.events},
                         {"peak_memory_mb", rank.peak_memory_mb}});
    }
    return {{"setup_s", result.setup_s}, {"run_s", result.run_s}, {"ranks", ranks}};
}

Tree bench_row_json(const bench::Row& row) {
    const auto count_or_null = [](std::uint32_t count) { return count == 0 ? Tree(nullptr) : Tree(count); };
    Tree one;
    one["formalism"] = name_of(row.of.formalism);
    one["path"] = name_of(row.of.path);
    one["backend"] = row.backend;
    one["qubits"] = count_or_null(row.of.qubits);
    one["batch"] = count_or_null(row.of.batch);
    one["clients"] = row.of.clients;
    one["memoize"] = row.of.memoize;
    one["operations"] = row.operations;
    one["windows"] = row.windows;
    one["operations_per_s"] = row.operations_per_s;
    one["latency_p50_s"] = row.latency_s[0];
    one["latency_p90_s"] = row.latency_s[1];
    one["latency_p99_s"] = row.latency_s[2];
    one["mean_batch"] = row.mean_batch;
    one["cache_hit_rate"] = row.cache_hit_rate;
    one["bytes_per_operation"] = row.bytes_per_operation;
    return one;
}

}  // namespace

std::string summary_json(const RunRecord& run) {
    Tree summary;
    summary["format"] = summary_format;
    summary["version"] = HERALD_VERSION;
    summary["seed"] = run.options.seed;
    summary["scenario_hash"] = run.scenario.hash;
    if (const auto needs = run.scenario.model->states()) summary["formalism"] = name_of(needs->formalism);
    summary["options"] = options_json(run);
    summary["warnings"] = run.scenario.warnings;
    summary["doubts"] = run.scenario.model->doubts();
    summary["partial"] = run.result.stopped_at.has_value();
    summary["stopped_at_ps"] = run.result.stopped_at ? Tree(run.result.stopped_at->ps) : Tree();
    summary["approximate"] = run.result.approximate;
    summary["digest"] = fmt::format("{:016x}", run.result.digest);
    summary["events"] = run.result.events;
    summary["windows"] = run.result.windows;
    summary["lookahead_ps"] = run.result.lookahead.ps;
    add_tables(run.scenario.model->tables(), summary);
    summary["sync"] = sync_json(run);
    summary["qsm"] = qsm_json(run.result);
    summary["timing"] = timing_json(run.result);
    return text_of(summary);
}

std::string bench_json(const bench::Figures& figures) {
    Tree all;
    all["format"] = bench_format;
    all["version"] = HERALD_VERSION;
    all["backend"] = figures.backend.name;
    all["backend_reason"] = figures.backend.reason;
    for (const bench::Row& row : figures.rows) all["rows"].push_back(bench_row_json(row));
    for (const bench::Effect& effect : figures.effects) {
        all["effects"].push_back(
            {{"feature", effect.feature}, {"on", effect.on}, {"off", effect.off}, {"ratio", figures.speedup(effect)}});
    }
    return text_of(all);
}

std::string selftest_json(const BackendUsed& backend, std::span<const qsm::SelftestRow> rows) {
    Tree checks = Tree::array();
    for (const qsm::SelftestRow& row : rows) {
        checks.push_back({{"check", row.check},
                          {"formalism", name_of(row.formalism)},
                          {"operations", row.operations},
                          {"largest_difference", row.largest_difference},
                          {"passed", row.passed()}});
    }
    return text_of({{"backend", backend.name},
                    {"backend_reason", backend.reason},
                    {"passed", std::ranges::all_of(rows, &qsm::SelftestRow::passed)},
                    {"checks", checks}});
}

std::string server_json(const std::string& endpoint, const BackendUsed& backend) {
    return text_of({{"endpoint", endpoint}, {"backend", backend.name}, {"backend_reason", backend.reason}}, -1);
}

std::string key_files_json(const std::string& secret_path, const std::string& public_path) {
    return text_of({{"secret_key_file", secret_path}, {"public_key_file", public_path}});
}

std::string check_json(const Scenario& scenario) {
    // Scripts may read these of any scenario.
    Tree all{{"routers", 0}, {"stations", 0}, {"requests", 0}};
    for (const Model::Count& count : scenario.model->counts()) all[fmt::format("{}s", count.noun)] = count.number;
    all["scenario_hash"] = scenario.hash;
    all["warnings"] = scenario.warnings;
    all["notes"] = scenario.notes;
    return text_of(all);
}

std::string to_json(std::span<const NamedCell> fields, std::span<const Table> tables) {
    Tree all = Tree::object();
    for (const NamedCell& field : fields) all[field.name] = cell_json(field.value);
    add_tables(tables, all);
    return text_of(all);
}

}  // namespace herald
