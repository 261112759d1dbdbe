#include "herald/models/repeater/input/read_scenario.h"

#include "herald/models/repeater/input/links.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/repeater/input/workload.h"
#include "herald/models/scenario/check_keys.h"
#include "herald/models/scenario/content_hash.h"
#include "herald/models/scenario/merge.h"

namespace herald::repeater {
namespace {

Network read_network(const Fields& top, Findings& findings) {
    Network network;
    network.formalism = static_cast<qsm::Formalism>(top[key::formalism].choice().value_or(0));
    if (const Field stop = top[key::stop_time]; stop.json() && stop.time() != never) {
        network.stop_time = stop.time().value_or(latest_time);
    }

    Hardware hardware(top, network.formalism, findings);
    const Nodes nodes(top, hardware, network, findings);
    std::optional<Routing> routing;
    if (read_links(top, nodes, hardware, network, findings)) routing.emplace(network);

    const WorkloadContext context{nodes, network, routing ? &*routing : nullptr, findings};
    read_requests(top, context);
    read_applications(top, context);
    return network;
}

}  // namespace

Scenario read_scenario(std::span<const Source> files, std::span<const std::string> overrides) {
    Document document;
    Findings findings;
    const Json top = merge_sources(document, files, overrides, findings);
    reject_other_families(document, Fields(top));
    check_keys(top, key::scenario_section, findings);
    Network network = read_network(Fields(top), findings);
    findings.throw_errors(document);

    note_idle_keys(top, key::scenario_section, findings);
    return {std::move(network), findings.warnings.lines(document), findings.notes.lines(document), content_hash(top)};
}

}  // namespace herald::repeater
