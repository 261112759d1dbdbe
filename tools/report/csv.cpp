#include "herald/tools/report/csv.h"

#include <fmt/core.h>

namespace herald {
namespace {

std::string or_empty(const std::optional<double>& value) { return value ? fmt::format("{}", *value) : ""; }

}  // namespace

std::string csv_text(std::string_view text) {
    const std::size_t first = text.find_first_not_of(' ');
    const bool formula = first != std::string_view::npos && first == text.find_first_of("=+-@\t\r\n");
    const bool quoted = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
    std::string field = quoted ? "\"" : "";
    if (formula) field += '\'';
    for (const char character : text) field.append(character == '"' ? 2 : 1, character);
    return quoted ? field + '"' : field;
}

std::string requests_csv(const RunRecord& run) {
    const repeater::Network& network = run.scenario.network;
    std::string table =
        "id,initiator,responder,request_time,start_time,end_time,memo_size,target_fidelity,"
        "approved,reason,served_time,delivered,throughput,fidelity,true_fidelity\n";
    for (const RequestResult& result : run.result.requests) {
        const repeater::Request& request = result.request;
        table += fmt::format(
            "{},{},{},{},{},{},{},{},{},{},{},{},{},{},{}\n", result.id,
            csv_text(network.router(request.initiator).name), csv_text(network.router(request.responder).name),
            request.request_time.ps, request.start_time.ps, request.end_time.ps, request.memories, request.fidelity,
            result.approved(), csv_text(result.refusal.value_or("")), result.served.ps, result.delivered,
            result.throughput, or_empty(result.fidelity), or_empty(result.true_fidelity));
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

std::string delivery_row(const repeater::Delivery& delivery) {
    return fmt::format("{},{},{:.12f},{:.12f}\n", delivery.request, delivery.key.time.ps, delivery.estimate,
                       std::max(0.0, delivery.true_fidelity));
}

}  // namespace herald
