#pragma once

#include <map>
#include <memory>

#include "herald/gpu_qsm/local/local_qsm.h"
#include "herald/models/repeater/circuits.h"
#include "herald/models/repeater/estimate.h"
#include "herald/models/repeater/path_cache.h"
#include "herald/models/repeater/statistics.h"

namespace herald::repeater {

namespace steering {
struct Course;
}

/// What a router is given to work with. Routers that never run at the same time may share one.
struct alignas(64) Environment {
    Environment(const Network& scenario, const CircuitSet& circuit_set, qsm::LocalQsm& states)
        : network(scenario),
          circuits(circuit_set),
          qsm(states),
          estimator(scenario.formalism, scenario.purification),
          stop_time(scenario.stop_time.value_or(latest_time)),
          paths(scenario) {}

    const Network& network;
    const CircuitSet& circuits;
    qsm::LocalQsm& qsm;
    Estimator estimator;
    Time stop_time;
    PathCache paths;
    Statistics statistics;
    std::map<RequestId, std::weak_ptr<const steering::Course>> courses;  ///< Of the open flows that are steered.
};

}  // namespace herald::repeater
