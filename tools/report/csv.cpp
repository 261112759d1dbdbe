#include "herald/tools/report/csv.h"

#include <fmt/core.h>

namespace herald {

std::string csv_text(std::string_view text) {
    const std::size_t first = text.find_first_not_of(' ');
    const bool formula = first != std::string_view::npos && first == text.find_first_of("=+-@\t\r\n");
    const bool quoted = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
    std::string field = quoted ? "\"" : "";
    if (formula) field += '\'';
    for (const char character : text) field.append(character == '"' ? 2 : 1, character);
    return quoted ? field + '"' : field;
}

std::string nodes_csv(const RunRecord& run) {
    std::string table = "node,worker,events\n";
    const Outline outline = run.scenario.model->outline();
    for (std::size_t node = 0; node < outline.nodes.size(); ++node) {
        const NodeResult& result = run.result.nodes[node];
        table += fmt::format("{},{},{}\n", csv_text(outline.nodes[node].name), result.worker, result.events);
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
