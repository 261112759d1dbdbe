#include "herald/models/repeater/input/family.h"

#include "herald/models/plugin/definition.h"
#include "herald/models/repeater/input/readers.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/repeater/model.h"

namespace herald::repeater {
namespace {

std::unique_ptr<Model> read_model(const Reading& reading) {
    const Fields& top = reading.top;
    Findings& findings = reading.findings;
    Network network;
    network.protocol = read_protocol(reading);
    network.formalism = static_cast<qsm::Formalism>(top[key::formalism].choice().value_or(0));
    if (const Field stop = top[key::stop_time]; stop.json() && stop.time() != never) {
        network.stop_time = stop.time().value_or(latest_time);
    }

    const Nodes nodes(top, network, findings);
    std::optional<routes::ShortestPaths> routing;
    if (read_links(top, nodes, network, findings)) routing.emplace(fibre_map_of(network));

    const WorkloadContext context{nodes, network, routing ? &*routing : nullptr, findings};
    read_requests(top, context);
    read_applications(top, context);
    read_purification(reading, network);
    findings.throw_errors(reading.document);
    return std::make_unique<RepeaterModel>(std::move(network));
}

}  // namespace

Family family() { return {"QuantumRouter", &key::scenario_section, read_model, plugins::expect_same_file}; }

}  // namespace herald::repeater
