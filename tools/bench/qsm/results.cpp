#include "herald/tools/bench/qsm/results.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/results/tables.h"

namespace herald {
namespace {

std::string count_cell(std::uint32_t count) { return count == 0 ? "-" : grouped(count); }
std::string rate_cell(const bench::Row& row) { return grouped(std::llround(row.operations_per_s)); }

std::string measured_rows(const bench::Figures& figures) {
    std::vector<std::vector<std::string>> cells;
    for (const bench::Row& row : figures.rows) {
        const bench::Case& of = row.of;
        cells.push_back({std::string(name_of(of.formalism)),
                         fmt::format("{}{}", name_of(of.path), of.memoize ? "" : ", no memo"), row.backend,
                         count_cell(of.qubits), count_cell(of.batch), count_cell(of.clients), rate_cell(row)});
        for (const double latency : row.latency_s) cells.back().push_back(fmt::format("{:.1f}", latency * 1e6));
        cells.back().push_back(fmt::format("{:.1f}", row.mean_batch));
        cells.back().push_back(fmt::format("{:.2f}%", row.cache_hit_rate * 100));
        cells.back().push_back(fmt::format("{:.1f}", row.bytes_per_operation));
    }
    std::vector<TextColumn> columns{{"formalism", Align::left}, {"path", Align::left}, {"back end", Align::left}};
    for (const char* title :
         {"qubits", "batch", "clients", "ops/s", "p50 us", "p90 us", "p99 us", "mean batch", "cache hits", "B/op"}) {
        columns.push_back({title, Align::right});
    }
    return table_of(columns, cells);
}

std::string effect_rows(const bench::Figures& figures) {
    std::vector<std::vector<std::string>> cells;
    for (const bench::Effect& effect : figures.effects) {
        const bench::Row& on = figures.rows[effect.on];
        cells.push_back({effect.feature, std::string(name_of(on.of.path)), count_cell(on.of.batch), rate_cell(on),
                         rate_cell(figures.rows[effect.off]), fmt::format("{:.2f}", figures.speedup(effect))});
    }
    std::vector<TextColumn> columns{{"effect of", Align::left}, {"path", Align::left}};
    for (const char* title : {"batch", "ops/s with", "without", "ratio"}) columns.push_back({title, Align::right});
    return table_of(columns, cells);
}

void write_row(JsonWriter& json, const bench::Row& row) {
    const auto count_or_null = [](std::uint32_t count) { return count == 0 ? std::nullopt : std::optional(count); };
    json.begin_object();
    json.member("formalism", name_of(row.of.formalism)).member("path", name_of(row.of.path));
    json.member("backend", row.backend);
    json.member("qubits", count_or_null(row.of.qubits)).member("batch", count_or_null(row.of.batch));
    json.member("clients", row.of.clients).member("memoize", row.of.memoize);
    json.member("operations", row.operations).member("windows", row.windows);
    json.member("operations_per_s", row.operations_per_s).member("latency_p50_s", row.latency_s[0]);
    json.member("latency_p90_s", row.latency_s[1]).member("latency_p99_s", row.latency_s[2]);
    json.member("mean_batch", row.mean_batch).member("cache_hit_rate", row.cache_hit_rate);
    json.member("bytes_per_operation", row.bytes_per_operation);
    json.end();
}

}  // namespace

std::string bench_table(const bench::Figures& figures) {
    return fmt::format("{}\n{}\nback end  {} ({})\n", measured_rows(figures), effect_rows(figures),
                       figures.backend.name, figures.backend.reason);
}

std::string bench_json(const bench::Figures& figures) {
    constexpr int bench_format = 1;
    return json_document([&](JsonWriter& json) {
        json.member("format", bench_format).member("version", HERALD_VERSION);
        json.member("backend", figures.backend.name).member("backend_reason", figures.backend.reason);
        json.key("rows").begin_list();
        for (const bench::Row& row : figures.rows) write_row(json, row);
        json.end();
        if (figures.effects.empty()) return;
        json.key("effects").begin_list();
        for (const bench::Effect& effect : figures.effects) {
            json.begin_object().member("feature", effect.feature).member("on", effect.on).member("off", effect.off);
            json.member("ratio", figures.speedup(effect)).end();
        }
        json.end();
    });
}

std::string selftest_table(const BackendUsed& backend, std::span<const qsm::SelftestRow> rows) {
    std::vector<std::vector<std::string>> cells;
    for (const qsm::SelftestRow& row : rows) {
        cells.push_back({std::string(row.check), std::string(name_of(row.formalism)), grouped(row.operations),
                         fmt::format("{:.1e}", row.largest_difference), row.passed() ? "passed" : "FAILED"});
    }
    const std::vector<TextColumn> columns{{"check", Align::left},
                                          {"formalism", Align::left},
                                          {"operations", Align::right},
                                          {"largest difference", Align::right},
                                          {"result", Align::left}};
    return fmt::format("{}\nback end  {} ({})\n", table_of(columns, cells), backend.name, printable(backend.reason));
}

std::string selftest_json(const BackendUsed& backend, std::span<const qsm::SelftestRow> rows) {
    return json_document([&](JsonWriter& json) {
        json.member("backend", backend.name).member("backend_reason", backend.reason);
        json.member("passed", std::ranges::all_of(rows, &qsm::SelftestRow::passed));
        json.key("checks").begin_list();
        for (const qsm::SelftestRow& row : rows) {
            json.begin_object().member("check", row.check).member("formalism", name_of(row.formalism));
            json.member("operations", row.operations).member("largest_difference", row.largest_difference);
            json.member("passed", row.passed()).end();
        }
        json.end();
    });
}

}  // namespace herald
