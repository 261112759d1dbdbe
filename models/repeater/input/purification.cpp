#include <algorithm>

#include <fmt/core.h>

#include "herald/models/repeater/input/readers.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/repeater/network/estimate.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::repeater {
namespace {

constexpr std::size_t max_circuit_operations = 2000;
/// A density matrix of this many pairs takes 128 MiB.
constexpr std::size_t pairs_of_a_large_state = 6;

purify::Protocol protocol_named(Json value, const Reading& reading) {
    for (const std::string_view name : purify::built_in_names) {
        if (same_but_for_case(name, value.text())) return purify::built_in(name).value();
    }
    if (value.text().find_first_of("./") != std::string_view::npos) return purify::read_qasm(reading.open(value));

    std::string names;
    for (const std::string_view name : purify::built_in_names) names += in_quotes(name) + ", ";
    throw InputError(fmt::format(R"(must be {}or a file such as "circuit.qasm", not {}{})", names,
                                 in_quotes(value.text()), suggestion(value.text(), purify::built_in_names)));
}

/// Throws `InputError` for a circuit that no network can run.
void check_shape(const purify::Stage& stage) {
    const std::size_t pairs = stage.inputs.size();
    const std::size_t kept = pairs - purify::measured_pairs(stage).size();
    const auto fail = [&](const std::string& cause) { throw InputError(printable(stage.name) + ": " + cause); };
    if (kept == pairs) fail("measures no pair, so it purifies nothing");
    if (kept > 1) fail(fmt::format("keeps {} pairs, and a circuit in a network must keep one", kept));
    if (pairs > PurificationPlan::max_pairs) {
        fail(fmt::format("has {} pairs, and the limit in a network is {}", pairs, PurificationPlan::max_pairs));
    }
    if (stage.operations.size() > max_circuit_operations) {
        fail(fmt::format("has {} operations, and the limit in a network is {}", grouped(stage.operations.size()),
                         grouped(max_circuit_operations)));
    }
}

/// Throws `InputError` unless the step leaves states that the Bell-diagonal formalism can hold.
void check_bell_diagonal(const PurificationPlan::Step& step) {
    const auto fail = [&](const std::string& cause) {
        throw InputError(fmt::format(R"({}: {}; set "formalism" to "density_matrix" or "ket_vector")",
                                     printable(step.stage.name), cause));
    };
    constexpr unsigned most_pairs = qsm::max_state_qubits(qsm::Formalism::bell_diagonal) / 2;
    if (step.pairs() > most_pairs) {
        fail(fmt::format("has {} pairs, and the limit under bell_diagonal is {}", step.pairs(), most_pairs));
    }
    if (const std::string& gate = step.transfer.non_clifford_gate(); !gate.empty()) {
        fail(fmt::format("has a gate {} that is not a Clifford gate, which bell_diagonal cannot run", in_quotes(gate)));
    }
    if (!step.transfer.keeps_bell_diagonal()) {
        fail("its two sides do not mirror each other, so it leaves a pair that bell_diagonal cannot hold");
    }
}

void warn_of_circuit(Json value, const Network& network, Findings& findings) {
    const PurificationPlan& plan = network.purification;
    const Estimator ideal(qsm::Formalism::ket_vector);
    if (const double fidelity = ideal.round(plan, werner(1), {}, {})[0]; fidelity < 1 - 1e-9) {
        const std::string effect = fidelity < 1e-9 ? "it fails on them, or leaves another state"
                                                   : fmt::format("their fidelity falls to {:.9g}", fidelity);
        findings.warnings.add(value, "the circuit does not keep perfect pairs in Φ+: " + effect);
    }
    if (network.formalism == qsm::Formalism::density_matrix && plan.widest() >= pairs_of_a_large_state) {
        const std::uint64_t mebibytes = (std::uint64_t{sizeof(double)} << (4 * plan.widest())) >> 20U;
        findings.warnings.add(value, fmt::format("each purification under way takes {} MiB or more as a density "
                                                 "matrix; ket_vector needs far less",
                                                 grouped(mebibytes)));
    }
}

}  // namespace

void read_purification(const Reading& reading, Network& network) {
    network.pairing = static_cast<Pairing>(reading.top[key::purification_pairing].choice().value_or(0));
    const Field field = reading.top[key::purification];
    if (!field.json() || !field.text()) return;
    try {
        const purify::Protocol protocol = protocol_named(field.json(), reading);
        std::ranges::for_each(protocol.stages, check_shape);
        network.purification = PurificationPlan(protocol);
        if (network.formalism == qsm::Formalism::bell_diagonal) {
            std::ranges::for_each(network.purification.steps(), check_bell_diagonal);
        }
    } catch (const InputError& error) {
        reading.findings.errors.add(field.json(), error.what());
    }
    if (reading.findings.errors.empty()) warn_of_circuit(field.json(), network, reading.findings);
}

}  // namespace herald::repeater
