#include "herald/models/hardware/pair_states.h"

#include <cmath>
#include <stdexcept>

namespace herald::hardware {

PauliWeights werner(double fidelity) {
    const double error = (1 - fidelity) / 3;
    return {fidelity, error, error, error};
}

PauliWeights compose(const PauliWeights& a, const PauliWeights& b) {
    // In the order I, X, Y, Z, the product of two Paulis is the exclusive or of their numbers.
    PauliWeights both{};
    for (unsigned i = 0; i < 4; ++i) {
        for (unsigned j = 0; j < 4; ++j) both[i ^ j] += a[i] * b[j];
    }
    return both;
}

void decohere(PauliWeights& weights, const MemorySpec& memory, Time duration) {
    if (!memory.decoheres()) return;
    const auto& [x_rate, y_rate, z_rate] = memory.error_rates;
    const double x = std::exp(-2 * (y_rate + z_rate) * duration.seconds());
    const double y = std::exp(-2 * (x_rate + z_rate) * duration.seconds());
    const double z = std::exp(-2 * (x_rate + y_rate) * duration.seconds());
    weights = compose(weights, {(1 + x + y + z) / 4, (1 + x - y - z) / 4, (1 - x + y - z) / 4, (1 - x - y + z) / 4});
}

std::optional<qsm::NoiseId> add_idle_noise(qsm::Catalog& catalog, const MemorySpec& memory) {
    if (!memory.decoheres()) return std::nullopt;
    if (!memory.relaxation) return catalog.add(qsm::IdleNoise::pauli(memory.error_rates));
    return catalog.add(qsm::IdleNoise::relaxation(memory.relaxation->t1, memory.relaxation->t2, memory.error_rates));
}

/// A false herald leaves no coherence. Barrett–Kok still leaves the two bits equal, or opposite.
HeraldedStates add_heralded_states(qsm::Catalog& catalog, Encoding encoding, double fidelity) {
    const PauliWeights raw = werner(fidelity);
    const auto with = [&](const PauliWeights& error) {
        return catalog.add(qsm::Preparation::bell_mixture(compose(raw, error)));
    };
    if (encoding == Encoding::single_atom) return {with(werner(1)), with({0.5, 0, 0, 0.5}), with({0, 0.5, 0.5, 0})};
    const qsm::PreparationId mixed = with(werner(0.25));
    return {with(werner(1)), mixed, mixed};
}

qsm::Qubit QubitNamer::name(MemoryIndex memory, std::uint64_t round) const {
    const std::uint64_t serial = round * ports + port;
    if (serial >> qsm::Qubit::serial_bits != 0)
        throw std::overflow_error("a link has used up the names for its qubits");
    return qsm::Qubit::at(first_site + memory, serial);
}

}  // namespace herald::hardware
