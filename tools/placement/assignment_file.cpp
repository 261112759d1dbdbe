#include "herald/tools/placement/assignment_file.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/scenario/names.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/placement/saved_file.h"
#include "herald/tools/results/tables.h"

namespace herald::placement {
namespace {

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

}  // namespace herald::placement
