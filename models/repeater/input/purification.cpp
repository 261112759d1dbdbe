#include <algorithm>
#include <bit>

#include <fmt/core.h>

#include "herald/models/repeater/input/readers.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/repeater/network/estimate.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::repeater {
namespace {

constexpr std::size_t max_circuit_operations = 2000;
/// Each round at least doubles the raw pairs behind a purified one, so no run gets further.
constexpr unsigned max_rounds = 40;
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

/// Follows a request's estimates up its path, without waiting, to find the least that it needs.
class Forecast {
  public:
    Forecast(const Network& network, const FixedRequest& request)
        : network_(network), request_(request), estimator_(network.formalism, network.purification) {
        join(0, request.path.links.size());
    }

    bool reachable = true;
    std::size_t memories = 1;

  private:
    /// A pair that meets the target, and the memories that it takes at each of its two routers to make one.
    struct Made {
        Estimate estimate;
        std::array<std::size_t, 2> memories{1, 1};
    };

    /// The pair between two places of the path. The router that swaps last is the one of the longest reach.
    Made join(std::size_t first, std::size_t last) {
        const auto router = [&](std::size_t place) -> auto& { return network_.router(request_.path.routers[place]); };
        Made made{{werner(network_.links[request_.path.links[first]].fidelity)}};
        if (last - first > 1) {
            const std::size_t swapper = first + std::bit_floor(last - first - 1);
            const Made before = join(first, swapper);
            const Made after = join(swapper, last);
            made = {estimator_.swap(before.estimate, after.estimate, router(swapper)),
                    {before.memories[0], after.memories[1]}};
            // Between steered swaps nothing is purified.
            if (network_.protocol && last - first < request_.path.links.size()) return made;
        }
        for (unsigned rounds = 0; reachable && !made.estimate.meets(request_.fidelity); ++rounds) {
            reachable = rounds < max_rounds;
            made.estimate.weights =
                estimator_.round(network_.purification, made.estimate.weights, router(first), router(last));
            for (std::size_t& each : made.memories) each += network_.purification.memories() - 1;
        }
        memories = std::max({memories, made.memories[0], made.memories[1]});
        return made;
    }

    const Network& network_;
    const FixedRequest& request_;
    Estimator estimator_;
};

void warn_of_requests(Json value, const Reading& reading, const Network& network) {
    MessageList& warnings = reading.findings.warnings;
    const std::string name = in_quotes(value.text());
    auto request = network.requests.begin();
    for (const Json entry : reading.top[key::requests].list()) {
        if (const FixedRequest& asked = *request++; !asked.path.links.empty()) {
            const Forecast forecast(network, asked);
            if (!forecast.reachable) {
                warnings.fold(entry, fmt::format("will deliver nothing: {} does not reach its fidelity", name));
            } else if (forecast.memories > asked.memories) {
                warnings.fold(entry, fmt::format("will deliver nothing: to reach its fidelity, {} needs a memo_size of "
                                                 "at least {}",
                                                 name, forecast.memories));
            }
        }
    }
    const std::size_t needed = network.purification.memories();
    for (const RandomRequests& source : network.random_requests) {
        if (source.memories.low >= needed) continue;
        warnings.fold(value, fmt::format("needs {} memories, so random requests with a smaller memo_size deliver only "
                                         "pairs that need no purification",
                                         needed));
    }
}

}  // namespace

void read_purification(const Reading& reading, Network& network) {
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
    // Without errors, every entry of `requests` has become a request.
    if (!reading.findings.errors.empty()) return;
    warn_of_circuit(field.json(), network, reading.findings);
    warn_of_requests(field.json(), reading, network);
}

}  // namespace herald::repeater
