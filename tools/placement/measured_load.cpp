#include "herald/tools/placement/measured_load.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/quantity.h"
#include "herald/support/trimmed.h"
#include "herald/support/wording.h"
#include "herald/tools/results/csv.h"

namespace herald::placement {
namespace {

constexpr double not_listed = -1;

/// The events of each node, by the names of a table.
class EventCounts {
  public:
    EventCounts(const Topology& topology, const CsvReader& reader)
        : topology_(topology), reader_(reader), events_(topology.nodes.size(), not_listed) {
        for (std::uint32_t node = 0; node < topology.nodes.size(); ++node)
            nodes_.emplace(topology.nodes[node].name, node);
    }

    void add(std::string_view name, std::string_view count) {
        const std::optional<Decimal> number = parse_decimal(trimmed(count));
        if (!number || !number->is_whole() || !(number->to_double() >= 0 && number->to_double() <= 2e19)) {
            reader_.fail(fmt::format("expected a whole number of events, found {}", in_quotes(count)));
        }
        events_[node_named(name)] = number->to_double();
    }

    std::vector<double> finish(const Source& source) {
        if (const auto missing = std::ranges::find(events_, not_listed); missing != events_.end()) {
            throw InputError(fmt::format("{}: has no row for {} of the scenario, such as {}; is it from another one?",
                                         printable(source.name),
                                         counted(std::ranges::count(events_, not_listed), "node"),
                                         in_quotes(topology_.nodes[missing - events_.begin()].name)));
        }
        if (std::ranges::none_of(events_, [](double events) { return events > 0; })) {
            throw InputError(printable(source.name) + ": no node had any event; give the run a later stop_time");
        }
        return std::move(events_);
    }

  private:
    /// A name may have the guard against formulas, or have lost it in a spreadsheet. The names =a and '=a are written
    /// alike, and then the rows are in the order of the nodes.
    std::uint32_t node_named(std::string_view name) const {
        std::vector<std::uint32_t> found;
        const auto look_up = [&](std::string_view text) {
            if (const auto entry = nodes_.find(text); entry != nodes_.end()) found.push_back(entry->second);
        };
        look_up(name);
        if (name.starts_with('\'') && csv_text(name.substr(1)) == csv_text(name)) look_up(name.substr(1));
        if (found.empty() && trimmed(name) != name) return node_named(trimmed(name));
        if (found.empty()) reader_.fail(fmt::format("the scenario has no node named {}", in_quotes(name)));
        std::erase_if(found, [&](std::uint32_t node) { return events_[node] != not_listed; });
        if (found.empty()) reader_.fail(fmt::format("node {} is repeated; keep only one row", in_quotes(name)));
        return std::ranges::min(found);
    }

    const Topology& topology_;
    const CsvReader& reader_;
    std::unordered_map<std::string_view, std::uint32_t> nodes_;
    std::vector<double> events_;
};

std::size_t column_named(std::string_view name, const std::vector<std::string>& header, const CsvReader& reader) {
    const auto is_it = [&](const std::string& field) { return same_but_for_case(trimmed(field), name); };
    if (std::ranges::count_if(header, is_it) != 1) {
        reader.fail(
            fmt::format("expected a header with one column \"{}\", as in the nodes.csv of herald run --out", name));
    }
    return std::ranges::find_if(header, is_it) - header.begin();
}

void note_short_run(const std::vector<double>& events, const LoadEstimate& expected_load,
                    std::vector<std::string>& notes) {
    constexpr double few = 20;
    double all = 0;
    double unseen = 0;
    for (std::size_t node = 0; node < events.size(); ++node) {
        all += expected_load.load[node];
        if (events[node] < few) unseen += expected_load.load[node];
    }
    if (unseen <= 0.1 * all) return;
    notes.push_back(fmt::format(
        "--weights: nodes that should have {:.0f}% of the load had under {} events each; did the run stop too soon?",
        100 * unseen / all, few));
}

}  // namespace

std::vector<double> read_node_events(const Source& source, const Topology& topology) {
    CsvReader reader(source);
    std::vector<std::string> header;
    reader.next(header);
    const std::size_t names = column_named("node", header, reader);
    const std::size_t counts = column_named("events", header, reader);
    EventCounts events(topology, reader);
    for (std::vector<std::string> row; reader.next(row);) {
        if (row.size() != header.size()) {
            reader.fail(fmt::format("has {}, but the header has {}", counted(row.size(), "field"), header.size()));
        }
        events.add(row[names], row[counts]);
    }
    return events.finish(source);
}

void use_measured_load(const Topology& topology, std::vector<double> events, LoadEstimate& expected_load,
                       std::vector<std::string>& notes) {
    note_short_run(events, expected_load, notes);
    const double expected = std::accumulate(expected_load.load.begin(), expected_load.load.end(), 0.0);
    const double scale = expected > 0 ? expected / std::accumulate(events.begin(), events.end(), 0.0) : 1;
    for (double& count : events) count *= scale;

    const auto correction = [&](NodeId id) {
        const std::uint32_t node = index_of(id);
        return expected_load.load[node] > 0 ? events[node] / expected_load.load[node] : 1;
    };
    for (std::size_t index = 0; index < topology.channels.size(); ++index) {
        const Channel& channel = topology.channels[index];
        expected_load.traffic[index] *= std::sqrt(correction(channel.from) * correction(channel.to));
    }
    expected_load.load = std::move(events);
}

}  // namespace herald::placement
