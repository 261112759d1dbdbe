#include "herald/tools/placement/cost_file.h"

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/placement/saved_file.h"
#include "herald/tools/results/tables.h"

namespace herald::placement {
namespace {

constexpr std::uint64_t cost_format = 1;

constexpr Parameter coefficient(std::string_view name) { return {.name = name, .required = true, .bounds = {0, 1}}; }

constexpr std::array<std::string_view, 2> family_names{"qkd", "repeater"};
constexpr Parameter family_key{.name = "family", .type = ValueType::choice, .required = true, .choices = family_names};
constexpr Parameter window_key = coefficient("window_s");
constexpr Parameter worker_key = coefficient("worker_s");
constexpr Parameter channel_key = coefficient("channel_s");
constexpr Parameter sent_key = coefficient("sent_s");
constexpr Parameter received_key = coefficient("received_s");
constexpr Parameter crossing_key = coefficient("crossing_s");
constexpr Parameter crossing_log_key = coefficient("crossing_log_s");

// The family, and then the terms in their order.
constexpr auto processing_keys = keys(family_key, window_key, worker_key, channel_key, sent_key, received_key);
constexpr auto exchange_keys = keys(family_key, window_key, worker_key, channel_key, crossing_key, crossing_log_key);
constexpr Section processing_section{"processing", processing_keys};
constexpr Section exchange_section{"exchange", exchange_keys};

constexpr Parameter regressions(const Section& section) {
    return {.name = section.title,
            .type = ValueType::object,
            .shape = Shape::list,
            .required = true,
            .length = family_names.size(),
            .section = &section};
}
constexpr Parameter processing_key = regressions(processing_section);
constexpr Parameter exchange_key = regressions(exchange_section);
constexpr auto cost_keys = keys(format_key, version_key, processing_key, exchange_key);
constexpr Section cost_section{"a cost model from herald bench cost", cost_keys};
constexpr auto cost_report =
    std::to_array<std::string_view>({"seed", "networks", "repeats", "milliseconds", "cores", "fits", "gains"});

Table table_of_stage(const Section& section, const CostModel& costs, Terms Fit::*stage) {
    Table table{std::string(section.title), {}};
    for (const Parameter* key : section.parameters) table.columns.push_back({std::string(key->name)});
    for (const Fit* fit : {&costs.qkd, &costs.repeater}) {
        std::vector<Cell> row{std::string(family_names[table.rows.size()])};
        row.insert(row.end(), (fit->*stage).begin(), (fit->*stage).end());
        table.rows.push_back(std::move(row));
    }
    return table;
}

void read_stage(SavedFile& file, const Parameter& key, CostModel& costs, Terms Fit::*stage) {
    std::optional<std::size_t> earlier;
    const Json rows = file.top()[key].list();
    for (const Json row : rows) {
        const Fields fields(row);
        const std::size_t family = fields[family_key].choice().value();
        if (family == earlier) file.findings.errors.add(row, "the family is repeated; give one row to each");
        earlier = family;
        Fit& fit = family == 0 ? costs.qkd : costs.repeater;
        Terms& terms = fit.*stage;
        for (std::size_t term = 0; term < terms.size(); ++term) {
            terms[term] = fields[*key.section->parameters[term + 1]].number().value();
        }
    }
}

}  // namespace

std::string cost_json(const CostModel& costs, std::span<const NamedCell> report, std::vector<Table> tables) {
    std::vector<NamedCell> fields{{"format", cost_format}, {"version", std::string(HERALD_VERSION)}};
    fields.insert(fields.end(), report.begin(), report.end());
    tables.insert(tables.begin(), {table_of_stage(processing_section, costs, &Fit::processing),
                                   table_of_stage(exchange_section, costs, &Fit::exchange)});
    return to_json(fields, tables);
}

CostModel read_costs(const Source& source, std::vector<std::string>& notes) {
    SavedFile file(source, cost_section, cost_format, cost_report);
    CostModel costs;
    read_stage(file, processing_key, costs, &Fit::processing);
    read_stage(file, exchange_key, costs, &Fit::exchange);
    file.conclude(notes);
    return costs;
}

CostModel costs_for(PartitionMethod method, const std::string& path, std::string_view flag,
                    std::vector<std::string>& notes) {
    if (path.empty()) return built_in_costs();
    if (method != PartitionMethod::cost) throw InputError(fmt::format("--cost-model needs {} cost", flag));
    return read_costs(read_source(path), notes);
}

}  // namespace herald::placement
