#include "herald/models/repeater/network/circuits.h"

#include <tuple>

namespace herald::repeater {
namespace {

using qsm::Circuit;

/// The qubit is gone afterwards, so a flip before the measurement is the same as a wrong report.
Circuit& noisy_measure(Circuit& circuit, unsigned qubit, const RouterSpec& router) {
    return circuit.pauli_noise(qubit, 1 - router.measurement_fidelity, 0, 0).measure(qubit);
}

Circuit swap_circuit(const RouterSpec& router) {
    const double error = (1 - router.swap_degradation) / 3;
    Circuit swap(2);
    swap.pauli_noise(0, error, error, error).cx(0, 1).depolarize({0, 1}, 1 - router.gate_fidelity).h(0);
    return noisy_measure(noisy_measure(swap, 0, router), 1, router);
}

/// No gate takes time, so the measurements may come last, and in the same order at both sides.
Circuit half_circuit(const purify::Stage& stage, purify::Side side, const RouterSpec& router) {
    Circuit half(static_cast<unsigned>(stage.inputs.size()));
    for (const purify::Operation& operation : stage.operations) {
        if (operation.kind != purify::Operation::Kind::gate || operation.side != side) continue;
        half.gate(operation.name, operation.pairs, operation.angles);
        if (operation.pairs.size() == 2) half.depolarize(operation.pairs, 1 - router.gate_fidelity);
    }
    for (unsigned pair = 1; pair < half.qubits(); ++pair) noisy_measure(half, pair, router);
    return half;
}

RouterCircuits add_circuits(const RouterSpec& router, qsm::Catalog& catalog, const PurificationPlan& plan,
                            std::vector<qsm::CircuitId>& halves) {
    RouterCircuits circuits{catalog.add(swap_circuit(router)), static_cast<std::uint32_t>(halves.size()), std::nullopt};
    for (const PurificationPlan::Step& step : plan.steps()) {
        for (const purify::Side side : {purify::Side::a, purify::Side::b}) {
            halves.push_back(catalog.add(half_circuit(step.stage, side, router)));
        }
    }
    circuits.decoherence = hardware::add_idle_noise(catalog, router.memory);
    return circuits;
}

hardware::HeraldedStates add_circuits(const LinkSpec& link, qsm::Catalog& catalog) {
    return hardware::add_heralded_states(catalog, link.encoding, link.fidelity);
}

auto circuit_inputs(const RouterSpec& router) {
    return std::tuple(router.gate_fidelity, router.measurement_fidelity, router.swap_degradation,
                      router.memory.error_rates, router.memory.relaxation);
}

auto circuit_inputs(const LinkSpec& link) { return std::tuple(link.fidelity, link.encoding); }

/// Most networks have long runs of equal hardware.
template <class Spec, class... Extras>
auto add_all(const std::vector<Spec>& specs, qsm::Catalog& catalog, Extras&... extras) {
    std::vector<decltype(add_circuits(specs.front(), catalog, extras...))> circuits;
    circuits.reserve(specs.size());
    for (std::size_t i = 0; i < specs.size(); ++i) {
        const bool as_before = i > 0 && circuit_inputs(specs[i]) == circuit_inputs(specs[i - 1]);
        circuits.push_back(as_before ? circuits.back() : add_circuits(specs[i], catalog, extras...));
    }
    return circuits;
}

}  // namespace

CircuitSet::CircuitSet(const Network& network)
    : twirl_(catalog_.add(Circuit(2).twirl(0, 1))),
      corrections_{catalog_.add(Circuit(1).z(0)), catalog_.add(Circuit(1).x(0)), catalog_.add(Circuit(1).y(0))},
      routers_(add_all(network.routers, catalog_, network.purification, halves_)),
      links_(add_all(network.links, catalog_)),
      names_(network) {}

}  // namespace herald::repeater
