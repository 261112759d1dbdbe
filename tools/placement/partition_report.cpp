#include "herald/tools/placement/partition_report.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/results/tables.h"

namespace herald::placement {
namespace {

Balance balance_of(const std::vector<double>& weights, const Assignment& assignment, std::uint32_t parts) {
    Balance balance{partitioner::part_sums(weights, assignment, parts)};
    const double mean = std::accumulate(balance.by_part.begin(), balance.by_part.end(), 0.0) / parts;
    if (mean <= 0) return balance;
    double squares = 0;
    for (const double sum : balance.by_part) squares += (sum / mean - 1) * (sum / mean - 1);
    balance.cv = std::sqrt(squares / parts);
    balance.max_over_mean = std::ranges::max(balance.by_part) / mean;
    return balance;
}

}  // namespace

Quality quality_of(const Topology& topology, const LoadEstimate& expected_load, const Assignment& assignment,
                   std::uint32_t parts) {
    Quality quality;
    quality.load = balance_of(expected_load.load, assignment, parts);
    quality.memories = balance_of(expected_load.memories, assignment, parts);
    if (uses_memories(expected_load)) quality.memory_cv = quality.memories.cv;
    quality.max_over_mean = (quality.memory_cv ? quality.memories : quality.load).max_over_mean;

    const auto apart = [&](auto a, auto b) {
        return assignment[static_cast<std::uint32_t>(a)] != assignment[static_cast<std::uint32_t>(b)];
    };
    const auto is_cut = [&](const auto& nodes) { return std::ranges::adjacent_find(nodes, apart) != nodes.end(); };
    quality.flows = expected_load.flows.size();
    quality.cut_flows = std::ranges::count_if(expected_load.flows, is_cut);
    const std::vector<partitioner::Route> links = links_of(topology);
    quality.links = links.size();
    quality.cut_links = std::ranges::count_if(links, is_cut);

    const double traffic = std::accumulate(expected_load.traffic.begin(), expected_load.traffic.end(), 0.0);
    for (std::size_t index = 0; index < topology.channels.size(); ++index) {
        const Channel& channel = topology.channels[index];
        if (!apart(channel.from, channel.to)) continue;
        if (channel.quantum) ++quality.cut_channels;
        if (traffic > 0) quality.cut_traffic_share += expected_load.traffic[index] / traffic;
    }
    return quality;
}

PartitionReport::PartitionReport(const Topology& topology, const LoadEstimate& expected_load,
                                 const PlacementOptions& options, const Assignment& assignment, std::uint32_t parts,
                                 double seconds)
    : options_(options),
      quality_(quality_of(topology, expected_load, assignment, parts)),
      lookahead_(choose_lookahead(topology, options.lookahead, assignment)),
      seconds_(seconds),
      nodes_(parts),
      stations_(parts) {
    for (std::size_t node = 0; node < assignment.size(); ++node) {
        ++nodes_[assignment[node]];
        if (topology.nodes[node].station) ++stations_[assignment[node]];
    }
}

double PartitionReport::cut_link_share() const {
    return static_cast<double>(quality_.cut_links) / static_cast<double>(std::max<std::uint64_t>(quality_.links, 1));
}

std::vector<NamedCell> PartitionReport::fields(const std::string& weights, const std::string& cost_model) const {
    return {{"method", std::string(name_of(options_.partition))},
            {"seed", options_.seed},
            {"weights", text_or_null(weights)},
            {"cost_model", text_or_null(cost_model)},
            {"memory_cv", or_nothing(quality_.memory_cv)},
            {"max_over_mean", quality_.max_over_mean},
            {"load_cv", quality_.load.cv},
            {"load_max_over_mean", quality_.load.max_over_mean},
            {"cut_channels", quality_.cut_channels},
            {"flows", quality_.flows},
            {"cut_flows", quality_.cut_flows},
            {"links", quality_.links},
            {"cut_links", quality_.cut_links},
            {"cut_link_share", cut_link_share()},
            {"cut_traffic_share", quality_.cut_traffic_share},
            {"lookahead_ps", lookahead_.window.ps},
            {"step_ps", lookahead_.step.ps},
            {"partition_s", seconds_}};
}

Table PartitionReport::table() const {
    Table table{"by_part",
                {{"part", "part"},
                 {"nodes", "nodes"},
                 {"stations", "stations"},
                 {"memories", "memories", 0},
                 {"load_over_mean", "load/mean", 3}}};
    const std::vector<double>& loads = quality_.load.by_part;
    const double mean = std::accumulate(loads.begin(), loads.end(), 0.0) / static_cast<double>(loads.size());
    for (std::uint64_t part = 0; part < loads.size(); ++part) {
        table.rows.push_back({part, nodes_[part], stations_[part], quality_.memories.by_part[part],
                              mean > 0 ? Cell(loads[part] / mean) : Cell()});
    }
    return table;
}

std::string PartitionReport::text() const {
    const auto line = [](std::string_view label, const Balance& balance) {
        return fmt::format("{:<9} CV {:.3f}; the heaviest part has {:.3f} times the mean\n", label, balance.cv,
                           balance.max_over_mean);
    };
    std::string text = to_text(table()) + "\n" + line("load", quality_.load);
    if (quality_.memory_cv) text += line("memories", quality_.memories);
    text += fmt::format("cut       {} of {} ({:.1f}%), {}, {} of {}, {:.1f}% of the traffic\n",
                        grouped(quality_.cut_links), counted(quality_.links, "link"), 100 * cut_link_share(),
                        counted(quality_.cut_channels, "quantum channel"), grouped(quality_.cut_flows),
                        counted(quality_.flows, "flow"), 100 * quality_.cut_traffic_share);
    text += fmt::format("lookahead {} between ranks, in steps of {}\n", with_unit(lookahead_.window),
                        with_unit(lookahead_.step));
    return text + fmt::format("time      {:.3f} s for {} by {}\n", seconds_, counted(nodes_.size(), "part"),
                              name_of(options_.partition));
}

void note_limits(const Topology& topology, const LoadEstimate& expected_load, std::uint32_t parts,
                 std::vector<std::string>& notes) {
    const double total = std::accumulate(expected_load.load.begin(), expected_load.load.end(), 0.0);
    if (total <= 0) {
        notes.emplace_back("no work is expected, so all nodes count the same");
        return;
    }
    const auto heaviest = std::ranges::max_element(expected_load.load);
    if (*heaviest * parts <= 1.05 * total) return;
    notes.push_back(fmt::format("node {} alone has {:.3g}% of the load, so no partition gains more than {:.1f} times",
                                in_quotes(topology.nodes[heaviest - expected_load.load.begin()].name),
                                100 * *heaviest / total, total / *heaviest));
}

}  // namespace herald::placement
