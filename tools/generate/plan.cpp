#include "herald/tools/generate/plan.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/models/scenario/listed_channels.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/generate/flows.h"

namespace herald::generate {
namespace {

constexpr std::uint64_t most_memories_of_router = 1'000'000;
constexpr Time millisecond{1'000'000'000};

}  // namespace

Plan::Plan(const FibreGraph& topology, Workload workload, const RepeaterOptions& options, Time least_delay)
    : topology_(topology),
      workload_(workload),
      first_seed_(first_node_seed(options.seed)),
      flow_memories_(options.memories.value_or(workload == Workload::end_to_end ? 50 : 25)),
      duration_(options.duration.value_or(Time{(workload == Workload::end_to_end ? 100 : 50) * millisecond.ps})) {
    if (workload == Workload::none && options.duration) {
        throw InputError("--duration is that of the flows, and --workload none has none");
    }
    routes::ShortestPaths routing(routes::FibreMap(topology.names.size(), topology.fibres));
    Random random(split(options.seed, 1));
    for (const auto& [from, to] : flow_ends(routing.map(), workload, random, topology.junctions)) {
        routes_.push_back(routing.shortest_path(NodeId{from}, NodeId{to}));
    }
    if (routes_.empty() && workload != Workload::none) {
        throw InputError(
            "there can be no flow, as no route joins two nodes that are not junctions; give --workload none");
    }
    fit_memories();
    choose_start(least_delay);
}

void Plan::fit_memories() {
    memories_.assign(topology_.names.size(), workload_ == Workload::none ? 2 * std::uint64_t{flow_memories_} : 0);
    for (const routes::Path& route : routes_) {
        for (const std::uint32_t link : route.links) {
            memories_[topology_.fibres[link].a] += flow_memories_;
            memories_[topology_.fibres[link].b] += flow_memories_;
        }
    }
    const auto check = [this](std::string_view owner, std::uint64_t needed, std::uint64_t limit) {
        if (needed <= limit) return;
        const std::uint64_t fitting = limit / (needed / flow_memories_);
        throw InputError(fmt::format(
            "{} would need {} memories, and the limit is {}; {}", owner, grouped(needed), grouped(limit),
            fitting > 0 ? fmt::format("give --memories {} or fewer", fitting) : "make the network smaller"));
    };
    const auto busiest = std::ranges::max_element(memories_);
    check("the router " + json_string(topology_.names[busiest - memories_.begin()]), *busiest, most_memories_of_router);
    check("the network", std::accumulate(memories_.begin(), memories_.end(), std::uint64_t{0}), qsm::Qubit::max_sites);
}

/// A reservation goes to the responder and back.
void Plan::choose_start(Time least_delay) {
    Time slowest;
    for (const routes::Path& route : routes_) {
        Time round_trip;
        for (const std::uint32_t link : route.links) {
            const Time delay = std::max(least_delay, light_delay(topology_.fibres[link].metres));
            round_trip = std::min(round_trip + delay + delay, latest_time);
        }
        slowest = std::max(slowest, round_trip);
    }
    start_ = Time{(slowest.ps / second.ps + 1) * second.ps};
    if (start_ + duration_ >= latest_time) {
        throw InputError("the flows would end after the latest time, of 46 days; shorten --duration or the delays");
    }
}

/// Over a chain of a thousand swaps, only perfect pairs keep any fidelity.
void Plan::write_settings(ScenarioText& text) const {
    if (!routes_.empty()) text.key("stop_time").value((start_ + duration_ + picosecond).ps);
    const double fidelity = workload_ == Workload::end_to_end ? 1 : 0.99;
    JsonWriter& json = text.key("templates").begin_object();
    json.break_line(0).key("router").begin_object().key("MemoryArray").begin_object();
    json.key("fidelity").shortest(fidelity).member("efficiency", 0.75).member("coherence_time", 1.3);
    json.member("frequency", 20'000).end().break_line(10).key("EntanglementSwapping").begin_object();
    json.member("swapping_success_prob", 1).key("swapping_degradation").shortest(fidelity).end().end();
    json.break_line(0).key("station").begin_object().member("encoding_type", "single_atom").end().break_line(0).end();
}

void Plan::write_routers(ScenarioText& text) const {
    for (std::size_t router = 0; router < memories_.size(); ++router) {
        JsonWriter& json = text.entry("nodes").member("name", topology_.names[router]).member("type", "QuantumRouter");
        json.member("seed", first_seed_ + router).member("memo_size", memories_[router]);
        json.member("template", "router").end();
    }
}

void Plan::write_requests(ScenarioText& text) const {
    for (const routes::Path& route : routes_) {
        JsonWriter& json = text.entry("requests").member("initiator", topology_.names[index_of(route.routers.front())]);
        json.member("responder", topology_.names[index_of(route.routers.back())]);
        json.member("start_time", start_.ps).member("end_time", (start_ + duration_).ps);
        json.member("memo_size", flow_memories_).member("fidelity", 0.9).end();
    }
}

}  // namespace herald::generate
