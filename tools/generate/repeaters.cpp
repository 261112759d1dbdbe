#include "herald/models/scenario/listed_channels.h"
#include "herald/tools/generate/plan.h"
#include "herald/tools/generate/shapes.h"

namespace herald::generate {
namespace {

/// Stations are nodes of their own, so that their reports take the whole classical delay, as in the paper.
void write_stations(const FibreGraph& topology, std::uint64_t first_seed, ScenarioText& text) {
    std::uint64_t seed = first_seed;
    for (const routes::Fibre& fibre : topology.fibres) {
        text.entry(R"("name":"b{}_{}","type":"BSMNode","seed":{},"template":"station")", fibre.a, fibre.b, seed++);
    }
    text.list("qchannels");
    for (const routes::Fibre& fibre : topology.fibres) {
        for (const std::uint32_t router : {fibre.a, fibre.b}) {
            text.entry(R"("source":{},"destination":"b{}_{}","distance":{},"attenuation":{})", topology.names[router],
                       fibre.a, fibre.b, fibre.metres / 2, attenuation);
        }
    }
}

}  // namespace

std::string repeater_scenario(const ShapeOptions& shape, const RepeaterOptions& options) {
    const bool chain = shape.shape == Shape::linear;
    const double metres = options.distance.value_or(chain ? 1'000 : 10'000);
    const Time delay = options.classical_delay.value_or(std::max(usual_delay, light_delay(metres)));

    FibreGraph topology;
    Random random(split(options.seed, 0));
    for (const auto& [a, b] : edges_of(shape, random)) topology.fibres.push_back({a, b, metres});
    for (std::uint32_t router = 0; router < shape.routers; ++router) {
        topology.names.push_back(fmt::format(R"("r{}")", router));
    }
    const Plan plan(topology, options.workload.value_or(chain ? Workload::end_to_end : Workload::flows), options,
                    delay);

    ScenarioText text;
    text.value("classical_delay", delay.ps);
    plan.write_settings(text);
    plan.write_routers(text);
    write_stations(topology, first_node_seed(options.seed), text);
    plan.write_requests(text);
    return std::move(text).finish();
}

}  // namespace herald::generate
