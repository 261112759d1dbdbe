#include "herald/tools/results/csv.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

namespace herald {
namespace {

bool looks_like_formula(std::string_view text) {
    // Spreadsheets in East Asian locales take the full-width signs too.
    constexpr auto signs =
        std::to_array<std::string_view>({"=", "+", "-", "@", "\t", "\r", "\n", "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"});
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    return std::ranges::any_of(signs, [&](std::string_view sign) { return text.starts_with(sign); });
}

}  // namespace

std::string csv_text(std::string_view text) {
    const bool quoted = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
    std::string field = quoted ? "\"" : "";
    if (looks_like_formula(text)) field += '\'';
    for (const char character : text) field.append(character == '"' ? 2 : 1, character);
    return quoted ? field + '"' : field;
}

std::string_view without_guard(std::string_view field) {
    return field.starts_with('\'') && looks_like_formula(field.substr(1)) ? field.substr(1) : field;
}

std::string nodes_csv(const Topology& topology, const RunResult& result) {
    std::string table = "node,worker,events,id,station\n";
    for (std::size_t id = 0; id < topology.nodes.size(); ++id) {
        table += fmt::format("{},{},{},{},{}\n", csv_text(topology.nodes[id].name), result.nodes[id].worker,
                             result.nodes[id].events, id, topology.nodes[id].station);
    }
    return table;
}

std::string links_csv(const Topology& topology) {
    std::string table = "source,destination,source_id,destination_id\n";
    for (const Channel& channel : topology.channels) {
        if (!channel.quantum) continue;
        const std::uint32_t from = index_of(channel.from);
        const std::uint32_t to = index_of(channel.to);
        table += fmt::format("{},{},{},{}\n", csv_text(topology.nodes[from].name), csv_text(topology.nodes[to].name),
                             from, to);
    }
    return table;
}

std::string ranks_csv(const RunResult& result) {
    std::string table = "rank,compute_s,communicate_s,wait_s,qsm_s,events,peak_memory_mb\n";
    for (std::size_t number = 0; number < result.ranks.size(); ++number) {
        const auto& [time, events, memory] = result.ranks[number];
        table += fmt::format("{},{:.6f},{:.6f},{:.6f},{:.6f},{},{:.1f}\n", number, time.compute, time.communicate,
                             time.wait, time.deferred, events, memory);
    }
    return table;
}

std::string delivery_row(const Delivery& delivery) {
    return fmt::format("{},{},{:.12f},{:.12f}\n", delivery.request, delivery.key.time.ps, delivery.estimate,
                       std::max(0.0, delivery.true_fidelity));
}

}  // namespace herald
