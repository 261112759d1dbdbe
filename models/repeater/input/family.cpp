#include "herald/models/repeater/input/family.h"

#include "herald/models/plugin/definition.h"
#include "herald/models/repeater/input/readers.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/repeater/input/warnings.h"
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
    const ListedChannels channels(top, nodes.names(), findings);
    std::optional<routes::ShortestPaths> routing;
    if (read_links(top, nodes, channels, network, findings)) routing.emplace(fibre_map_of(network));

    const WorkloadContext context{nodes, network, routing ? &*routing : nullptr, findings};
    read_requests(top, context);
    const std::vector<Json> sources = read_applications(top, context);
    read_purification(reading, network);
    findings.throw_errors(reading.document);

    const WarningContext checked(context, top, channels, sources);
    warn_of_fibres(checked);
    warn_of_attempts(checked);
    warn_of_reservations(checked);
    warn_of_fidelities(checked);
    return std::make_unique<RepeaterModel>(std::move(network));
}

}  // namespace

Family family() { return {"QuantumRouter", &key::scenario_section, read_model, plugins::expect_same_file}; }

}  // namespace herald::repeater
