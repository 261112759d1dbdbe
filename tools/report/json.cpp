#include "herald/tools/report/json.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace herald {
namespace {

using Json = nlohmann::ordered_json;

constexpr int summary_format = 1;

template <class T>
Json or_null(const std::optional<T>& value) {
    return value ? Json(*value) : Json(nullptr);
}

/// A file name need not be UTF-8.
std::string text_of(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

Json requests_json(const RunRecord& run) {
    const repeater::Network& network = run.scenario.network;
    Json all = Json::array();
    for (const RequestResult& result : run.result.requests) {
        const repeater::Request& request = result.request;
        Json& one = all.emplace_back();
        one["id"] = result.id;
        one["initiator"] = network.router(request.initiator).name;
        one["responder"] = network.router(request.responder).name;
        one["request_time"] = request.request_time.ps;
        one["start_time"] = request.start_time.ps;
        one["end_time"] = request.end_time.ps;
        one["memo_size"] = request.memories;
        one["target_fidelity"] = request.fidelity;
        one["approved"] = result.approved();
        one["reason"] = or_null(result.refusal);
        one["delivered"] = result.delivered;
        one["throughput"] = result.throughput;
        one["fidelity"] = or_null(result.fidelity);
        one["true_fidelity"] = or_null(result.true_fidelity);
    }
    return all;
}

Json options_json(const RunRecord& run) {
    return {{"files", run.arguments.files},
            {"set", run.arguments.overrides},
            {"ranks", run.result.ranks.size()},
            {"threads", run.options.threads},
            {"partition", name_of(run.options.partition)},
            {"lookahead", name_of(run.options.lookahead)},
            {"offload", name_of(run.options.offload)}};
}

Json qsm_json(const RunResult& result) {
    return {{"backend", result.backend},
            {"operations", result.qsm.operations},
            {"forwarded", result.qsm.forwarded},
            {"round_trips", result.qsm.round_trips},
            {"batches", result.qsm.batches},
            {"cache_hits", result.qsm.cache_hits},
            {"cache_misses", result.qsm.cache_misses}};
}

Json timing_json(const RunResult& result) {
    Json ranks = Json::array();
    for (const RankResult& rank : result.ranks) {
        ranks.push_back({{"compute_s", rank.time.compute},
                         {"communicate_s", rank.time.communicate},
                         {"wait_s", rank.time.wait},
                         {"qsm_s", rank.time.deferred},
                         {"events", rank.events},
                         {"peak_memory_mb", rank.peak_memory_mb}});
    }
    return {{"setup_s", result.setup_s}, {"run_s", result.run_s}, {"ranks", ranks}};
}

}  // namespace

std::string summary_json(const RunRecord& run) {
    Json summary;
    summary["format"] = summary_format;
    summary["version"] = HERALD_VERSION;
    summary["seed"] = run.options.seed;
    summary["scenario_hash"] = run.scenario.hash;
    summary["formalism"] = name_of(run.scenario.network.formalism);
    summary["options"] = options_json(run);
    summary["warnings"] = run.scenario.warnings;
    summary["digest"] = fmt::format("{:016x}", run.result.digest);
    summary["events"] = run.result.events;
    summary["windows"] = run.result.windows;
    summary["lookahead_ps"] = run.result.lookahead.ps;
    summary["requests"] = requests_json(run);
    summary["qsm"] = qsm_json(run.result);
    summary["timing"] = timing_json(run.result);
    return text_of(summary);
}

std::string json_string(std::string_view text) {
    return Json(text).dump(-1, ' ', true, Json::error_handler_t::replace);
}

std::string check_json(const repeater::Scenario& scenario) {
    return text_of({{"routers", scenario.network.routers.size()},
                    {"stations", scenario.network.links.size()},
                    {"requests", scenario.network.requests.size()},
                    {"applications", scenario.network.random_requests.size()},
                    {"scenario_hash", scenario.hash},
                    {"warnings", scenario.warnings},
                    {"notes", scenario.notes}});
}

}  // namespace herald
