#pragma once

#include <map>
#include <memory>
#include <typeindex>

#include "herald/gpu_qsm/local/local_qsm.h"
#include "herald/models/repeater/network/circuits.h"
#include "herald/models/repeater/network/estimate.h"

namespace herald::repeater {

/// What the routers of one worker share. They never run at the same time.
class alignas(64) Environment {
  public:
    Environment(const Network& scenario, const CircuitSet& all_circuits, qsm::LocalQsm& states)
        : network(scenario),
          circuits(all_circuits),
          qsm(states),
          estimator(scenario.formalism, scenario.purification),
          stop_time(scenario.stop_time.value_or(latest_time)) {}

    const Network& network;
    const CircuitSet& circuits;
    qsm::LocalQsm& qsm;
    Estimator estimator;
    Time stop_time;

    /// Returns the one `T` of this environment, for a part's caches and statistics. The first call makes it, from the
    /// network if it takes one. Which routers share it must have no effect on any result.
    template <class T>
    T& shared() {
        std::shared_ptr<void>& object = shared_[typeid(T)];
        if constexpr (std::constructible_from<T, const Network&>) {
            if (!object) object = std::make_shared<T>(network);
        } else {
            if (!object) object = std::make_shared<T>();
        }
        return *static_cast<T*>(object.get());
    }

  private:
    std::map<std::type_index, std::shared_ptr<void>> shared_;
};

}  // namespace herald::repeater
