#include "herald/models/switch/family.h"

#include <fmt/core.h>

#include "herald/models/switch/keys.h"
#include "herald/models/switch/model.h"
#include "herald/models/switch/prediction.h"
#include "herald/models/switch/queueing/stability.h"
#include "herald/support/diagnostics.h"

namespace herald::egs {
namespace {

/// A run of an overloaded switch ends all the same, and shows its capacity, so only one that would fill the memory
/// with requests is refused.
void check_load(const Star& star, Json flows, Findings& findings) {
    constexpr double most_waiting = 1e8;
    const QueueSystem system = as_queues(star, Signalling::timed);
    const Bottleneck limit = bottleneck_of(system);
    if (!limit.unstable()) return;
    const bool names_node = limit.cause == Bottleneck::Cause::node;
    const std::string text = fmt::format(
        "the switch is unstable at these rates: {}; with the time for signalling, it can carry about {:.3g}% of them",
        limit.text(names_node ? in_quotes(star.end_nodes[limit.which].name) : ""), 100 / limit.relative_load);
    const double backlog = system.arrival_rate() * star.stop.seconds() * (1 - 1 / limit.relative_load);
    if (backlog > most_waiting) {
        findings.errors.add(flows, fmt::format("{}, and {:.2g} requests would pile up", text, backlog));
    } else {
        findings.warnings.add(flows, text);
    }
}

void check_effort(const Star& star, Json flows, Findings& findings) {
    const double events = expected_events(star) * star.stop.seconds();
    if (events < 1e11) return;
    findings.warnings.add(flows,
                          fmt::format("the run will be very slow: its rounds and queries take about {:.1g} events; "
                                      "shorten stop_time, or lower the switch's backoff",
                                      events));
}

void check_dark_counts(const Star& star, Json flows, Findings& findings) {
    if (star.bsm.encoding != hardware::Encoding::single_heralded) return;
    if (star.bsm.detectors[0].dark_count + star.bsm.detectors[1].dark_count == 0) return;
    findings.warnings.add(flows,
                          "their true fidelity will be too high: under single_heralded a lone photon reaches no "
                          "detector, so most false heralds of dark counts are missing");
}

std::unique_ptr<Model> read_switch(const Reading& reading) {
    Star star = read_star(reading.top, reading.findings);
    reading.findings.throw_errors(reading.document);
    if (!star.flows.empty()) {
        for (const auto check : {check_load, check_effort, check_dark_counts}) {
            check(star, reading.top[key::flows].json(), reading.findings);
        }
        reading.findings.throw_errors(reading.document);
    }
    return make_switch_model(std::move(star));
}

}  // namespace

Family family() { return {key::node_types[1], &key::scenario_section, read_switch}; }

}  // namespace herald::egs
