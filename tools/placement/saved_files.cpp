#include "herald/tools/placement/saved_files.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/scenario/check_keys.h"
#include "herald/models/scenario/fields.h"
#include "herald/models/scenario/names.h"
#include "herald/support/diagnostics.h"
#include "herald/support/json/findings.h"
#include "herald/support/json/parse_json.h"
#include "herald/support/source.h"
#include "herald/support/wording.h"
#include "herald/tools/results/tables.h"

namespace herald::placement {
namespace {

constexpr Parameter format_key{.name = "format", .type = ValueType::count, .required = true};
constexpr Parameter version_key{.name = "version", .type = ValueType::anything};

/// A JSON file that a command of Herald has written, and that a user may have edited since.
class SavedFile {
  public:
    /// Checks the file against `section`, whose title says what kind of file is expected. `report` names further keys
    /// that may be at the top and are not read. Throws `InputError`, also for a `format` other than the one given.
    /// `source` must outlive this object.
    SavedFile(const Source& source, const Section& section, std::uint64_t format,
              std::span<const std::string_view> report);

    /// Returns the members of the file's object, which have passed the section's checks.
    [[nodiscard]] Fields top() const { return Fields(top_); }

    /// Throws the errors of `findings`, if there are any, and else adds the warnings and notes to `remarks`.
    void conclude(std::vector<std::string>& remarks) const;

    Findings findings;

  private:
    Document document_;
    Json top_;
};

SavedFile::SavedFile(const Source& source, const Section& section, std::uint64_t format,
                     std::span<const std::string_view> report)
    : top_(parse_json(document_, source, {JsonKind::object, fmt::format("expected {}", section.title)})) {
    const std::optional<std::uint64_t> given = top()[format_key].count();
    if (!top_.find(format_key.name)) {
        findings.errors.add(top_, fmt::format("there is no \"format\", so this is not {}", section.title));
    } else if (given && given != format) {
        findings.errors.add(top_.find(format_key.name),
                            fmt::format("this version of Herald reads format {} of {}", format, section.title));
    }
    findings.throw_errors(document_);

    std::vector<Parameter> unread;
    for (const std::string_view name : report) unread.push_back({.name = name, .type = ValueType::anything});
    std::vector<const Parameter*> known(section.parameters.begin(), section.parameters.end());
    for (const Parameter& parameter : unread) known.push_back(&parameter);
    report_repeated_keys(document_, findings);
    check_keys(top_, {section.title, known}, findings);
    findings.throw_errors(document_);
}

void SavedFile::conclude(std::vector<std::string>& remarks) const {
    findings.throw_errors(document_);
    for (const MessageList* list : {&findings.warnings, &findings.ignored, &findings.notes}) {
        for (std::string& line : list->lines(document_)) remarks.push_back(std::move(line));
    }
}

constexpr std::uint64_t assignment_format = 1;
constexpr std::uint32_t no_part = UINT32_MAX;

constexpr Parameter hash_key{.name = "scenario_hash", .type = ValueType::text};
constexpr Parameter parts_key{.name = "parts", .type = ValueType::count, .required = true, .bounds = {1, most_parts}};
constexpr Parameter assignment_key{.name = "assignment",
                                   .type = ValueType::count,
                                   .shape = Shape::named,
                                   .required = true,
                                   .bounds = {0, most_parts - 1}};
constexpr auto assignment_keys = keys(format_key, version_key, hash_key, parts_key, assignment_key);
constexpr Section assignment_section{"an assignment from herald partition", assignment_keys};
constexpr auto assignment_report = std::to_array<std::string_view>(
    {"method", "seed", "weights", "cost_model", "memory_cv", "max_over_mean", "load_cv", "load_max_over_mean",
     "cut_channels", "flows", "cut_flows", "links", "cut_links", "cut_link_share", "cut_traffic_share", "lookahead_ps",
     "step_ps", "partition_s", "by_part"});

/// `no_part` for a node that is not listed.
Assignment listed_parts(Json listed, const Topology& topology, std::uint32_t parts, Findings& findings) {
    Names names("node");
    names.reserve(topology.nodes.size());
    for (const NodeInfo& node : topology.nodes) names.add(node.name);
    Assignment assignment(topology.nodes.size(), no_part);
    for (const Json entry : listed) {
        const std::optional<std::uint32_t> node = names.find(entry.key());
        const std::optional<std::uint64_t> part = Field(assignment_key, entry).count();
        if (!node) {
            findings.errors.fold(entry, "unknown name",
                                 [&] { return "the scenario has no node named " + in_quotes(entry.key()); });
        } else if (part && *part < parts) {
            assignment[*node] = static_cast<std::uint32_t>(*part);
        } else {
            assignment[*node] = 0;
            findings.errors.fold(entry, fmt::format("expected one of the file's parts, 0 to {}", parts - 1));
        }
    }
    return assignment;
}

void place_unlisted(Json listed, const Topology& topology, Assignment& assignment, Findings& findings) {
    const std::span<const std::uint32_t> routers = std::span(assignment).first(first_station(topology));
    if (const auto missing = std::ranges::find(routers, no_part); missing != routers.end()) {
        const auto others = std::ranges::count(routers, no_part) - 1;
        findings.errors.add(listed, fmt::format("node {} has no part{}; run herald partition on this scenario",
                                                in_quotes(topology.nodes[missing - routers.begin()].name),
                                                others > 0 ? fmt::format(", nor have {} more", grouped(others)) : ""));
    } else if (const auto stations = std::ranges::count(assignment, no_part); stations > 0) {
        findings.notes.add(
            listed, fmt::format("leaves out {}; each sits with a router of its own", counted(stations, "station")));
        for (const Channel& channel : topology.channels) {
            std::uint32_t& part = assignment[index_of(channel.to)];
            if (part == no_part) part = assignment[index_of(channel.from)];
        }
        std::ranges::replace(assignment, no_part, 0U);
    }
}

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

std::string assignment_json(const Topology& topology, std::string_view scenario_hash, const Assignment& assignment,
                            std::uint32_t parts, std::span<const NamedCell> report, std::span<const Table> tables) {
    return json_document([&](JsonWriter& json) {
        json.member("format", assignment_format).member("version", HERALD_VERSION);
        json.member("scenario_hash", scenario_hash).member("parts", parts);
        write_members(json, report, tables);
        json.key("assignment").begin_object().set_charset(JsonCharset::ascii);
        for (std::size_t node = 0; node < assignment.size(); ++node)
            json.member(topology.nodes[node].name, assignment[node]);
        json.end();
    });
}

Assignment read_assignment(const Source& source, const Topology& topology, std::string_view scenario_hash,
                           std::uint32_t workers, std::vector<std::string>& notes) {
    SavedFile file(source, assignment_section, assignment_format, assignment_report);
    Findings& findings = file.findings;
    const Field parts_field = file.top()[parts_key];
    const auto parts = static_cast<std::uint32_t>(parts_field.count().value());
    const Json listed = file.top()[assignment_key].json();
    Assignment assignment = listed_parts(listed, topology, parts, findings);
    place_unlisted(listed, topology, assignment, findings);

    const std::string mismatch = fmt::format("{} for a run of {}", counted(parts, "part"), counted(workers, "worker"));
    if (parts % workers != 0) {
        findings.errors.add(
            parts_field.json(),
            fmt::format("{} (ranks times threads); run herald partition with --parts {}", mismatch, workers));
    } else if (parts > workers) {
        findings.notes.add(parts_field.json(), fmt::format("{}, so each worker takes {}", mismatch, parts / workers));
    }
    if (const Field hash = file.top()[hash_key]; hash.text() && hash.text() != scenario_hash) {
        findings.notes.add(hash.json(),
                           "the assignment was made for another scenario, so it may not balance this one; "
                           "the results are the same either way");
    }
    file.conclude(notes);
    for (std::uint32_t& part : assignment) part /= parts / workers;
    return assignment;
}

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
