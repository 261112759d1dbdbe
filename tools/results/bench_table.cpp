#include "herald/tools/results/bench_table.h"

#include <cmath>

#include <fmt/core.h>

#include "herald/tools/results/text.h"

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

}  // namespace

std::string bench_table(const bench::Figures& figures) {
    return fmt::format("{}\n{}\nback end  {} ({})\n", measured_rows(figures), effect_rows(figures),
                       figures.backend.name, figures.backend.reason);
}

}  // namespace herald
