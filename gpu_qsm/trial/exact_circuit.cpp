#include "herald/gpu_qsm/trial/exact_circuit.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/gpu_qsm/compile/sparse_gate.h"
#include "herald/gpu_qsm/trial/fusion.h"

namespace herald::qsm {
namespace {

using Entries = ExactCircuit::Entries;

/// A Pauli transfer matrix. The first of its qubits has the low digit.
struct Transfer {
    std::vector<unsigned> qubits;
    Entries rows;
};

std::size_t widest_row(const Entries& rows) { return std::ranges::max(rows, {}, &Entries::value_type::size).size(); }

void add_entry(FormulaBuilder& builder, Entries::value_type& row, std::size_t column,
               const std::vector<Product>& terms) {
    const FormulaBuilder::Value value = builder.shared_sum(terms);
    if (value != builder.zero()) row.push_back({static_cast<std::uint32_t>(column), value});
}

/// Each entry is a quadratic form in the parameters.
Entries transfer_of(const Trial::Channel& channel, FormulaBuilder& builder) {
    const std::size_t dimension = channel[0][0].matrix.dimension();
    const std::size_t strings = dimension * dimension;
    std::vector<Matrix> paulis;
    paulis.reserve(strings);
    for (PauliString string = 0; string < strings; ++string) paulis.push_back(pauli_matrix(string, dimension / 2));
    const auto factor = [&](const Trial::Summand& piece) {
        return piece.parameter == Trial::Summand::constant ? builder.one() : piece.parameter;
    };

    // A P B† and B P A† are adjoints, so the real parts of their coefficients are equal.
    std::map<Product, std::vector<double>> by_monomial;
    for (const Trial::Operator& pieces : channel) {
        for (std::size_t i = 0; i < pieces.size(); ++i) {
            for (std::size_t j = 0; j <= i; ++j) {
                const std::array factors{factor(pieces[i]), factor(pieces[j])};
                std::vector<double>& sums = by_monomial[{std::ranges::min(factors), std::ranges::max(factors)}];
                sums.resize(strings * strings);
                const Matrix right = adjoint(pieces[j].matrix);
                const double scale = (i == j ? 1 : 2) / static_cast<double>(dimension);
                for (std::size_t from = 0; from < strings; ++from) {
                    const std::vector<double> image = pauli_coefficients(pieces[i].matrix * paulis[from] * right);
                    for (std::size_t to = 0; to < strings; ++to) sums[to * strings + from] += scale * image[to];
                }
            }
        }
    }

    Entries rows(strings);
    rows[0] = {{0, builder.one()}};  // The channel keeps the trace.
    for (std::size_t entry = strings; entry < strings * strings; ++entry) {
        std::vector<Product> terms;
        for (const auto& [monomial, sums] : by_monomial) {
            if (sums[entry] != 0) terms.push_back({builder.constant(sums[entry]), builder.shared_sum({monomial})});
        }
        add_entry(builder, rows[entry / strings], entry % strings, terms);
    }
    return rows;
}

std::optional<Transfer> merged(const Transfer& later, const Transfer& earlier, const std::vector<unsigned>& qubits,
                               FormulaBuilder& builder) {
    // What one more pass over a state costs, in terms for each row.
    constexpr std::size_t pass_cost = 2;
    const std::vector<unsigned> later_bits = bits_within(later.qubits, qubits, 2);
    const std::vector<unsigned> earlier_bits = bits_within(earlier.qubits, qubits, 2);
    Transfer product{qubits, Entries(pauli_strings(qubits.size()))};
    std::vector<std::vector<Product>> by_column(product.rows.size());
    for (std::uint32_t row = 0; row < product.rows.size(); ++row) {
        for (const auto& outer : later.rows[extract(row, later_bits)]) {
            const std::uint32_t middle = with_bits(row, later_bits, outer.column);
            for (const auto& inner : earlier.rows[extract(middle, earlier_bits)]) {
                by_column[with_bits(middle, earlier_bits, inner.column)].push_back({outer.value, inner.value});
            }
        }
        for (std::size_t column = 0; column < by_column.size(); ++column) {
            add_entry(builder, product.rows[row], column, by_column[column]);
            by_column[column].clear();
        }
    }
    if (widest_row(product.rows) > widest_row(later.rows) + widest_row(earlier.rows) + pass_cost) return std::nullopt;
    return product;
}

/// Leaves the pair's share of the result in its first entry, or its first two.
Transfer readout_map(unsigned pair, Trial::PairUse use, FormulaBuilder& builder) {
    Transfer transfer{{2 * pair + 1, 2 * pair}, Entries(Trial::pair_numbers)};
    if (use == Trial::PairUse::checked) {
        transfer.rows[0] = {{0, builder.constant(0.5)}, {Trial::zz, builder.constant(0.5)}};
    } else {
        const FormulaBuilder::Value quarter = builder.constant(0.25);
        transfer.rows[0] = {{0, builder.one()}};
        transfer.rows[1] = {
            {0, quarter}, {Trial::xx, quarter}, {Trial::yy, builder.constant(-0.25)}, {Trial::zz, quarter}};
    }
    return transfer;
}

/// The pair to which each bit of a state's index belongs.
using Owners = std::vector<unsigned>;

unsigned lowest_bit(const Owners& owners, unsigned pair) {
    return static_cast<unsigned>(std::ranges::find(owners, pair) - owners.begin());
}

ExactCircuit::Contraction joining(std::vector<Owners>& owners, unsigned state, std::optional<unsigned> joined) {
    const auto low_bits = static_cast<unsigned>(owners[state].size());
    if (joined) std::ranges::copy(owners[*joined], std::back_inserter(owners[state]));
    const auto bits = static_cast<unsigned>(owners[state].size());
    return {state, joined, low_bits, bits, {}, (1U << bits) - 1};
}

}  // namespace

unsigned ExactCircuit::longest_bits(const Trial& trial, const Footprint& footprint) {
    return std::max(footprint.longest_bits,
                    static_cast<unsigned>(std::ranges::count(trial.pair_uses, Trial::PairUse::rated)));
}

ExactCircuit::ExactCircuit(const Trial& trial, const ContractionOrder& order)
    : builder(static_cast<std::uint32_t>(trial.inputs())), last_state(order.final_states[0]) {
    std::vector<Entries> transfers;
    transfers.reserve(trial.channels.size());
    for (const Trial::Channel& channel : trial.channels) transfers.push_back(transfer_of(channel, builder));
    std::vector<Owners> owners;
    owners.reserve(trial.pair_uses.size());
    for (unsigned pair = 0; pair < trial.pair_uses.size(); ++pair) owners.emplace_back(pair_bits.live, pair);

    for (const ContractionOrder::Contraction& planned : order.contractions) {
        Contraction& contraction = contractions.emplace_back(joining(owners, planned.state, planned.joined));
        Owners& own = owners[planned.state];
        std::vector<Transfer> blocks;
        for (const std::uint32_t step : planned.steps) {
            const auto& [channel, qubits] = trial.steps[step];
            blocks.push_back({{qubits.rbegin(), qubits.rend()}, transfers[channel]});
        }
        if (planned.finished_pair)
            blocks.push_back(readout_map(*planned.finished_pair, trial.pair_uses[*planned.finished_pair], builder));
        const auto merge = [&](const Transfer& later, const Transfer& earlier, const std::vector<unsigned>& qubits) {
            return merged(later, earlier, qubits, builder);
        };
        for (Transfer& block : fused(std::move(blocks), merge)) {
            Map& map = contraction.maps.emplace_back(Map{std::move(block.rows), {}});
            for (const unsigned qubit : block.qubits) {
                const unsigned bit = lowest_bit(own, qubit / 2) + (qubit % 2 == 0 ? 2 : 0);
                map.bits.insert(map.bits.end(), {bit, bit + 1});
            }
        }
        if (!planned.finished_pair) continue;
        const unsigned left =
            trial.pair_uses[*planned.finished_pair] == Trial::PairUse::rated ? pair_bits.rated : pair_bits.checked;
        const unsigned first = lowest_bit(own, *planned.finished_pair) + left;
        contraction.kept_mask &= ~(((1U << (pair_bits.live - left)) - 1) << first);
        own.erase(own.begin() + first, own.begin() + first + (pair_bits.live - left));
    }
    for (const unsigned state : std::span(order.final_states).subspan(1))
        contractions.push_back(joining(owners, last_state, state));

    if (trial.returns_pair()) {
        outputs.resize(Trial::pair_numbers);
        std::iota(outputs.begin(), outputs.end(), 0U);
        return;
    }
    outputs = {0, (1U << owners[last_state].size()) - 1};
    for (unsigned pair = 0; pair < trial.pair_uses.size(); ++pair) {
        if (trial.pair_uses[pair] == Trial::PairUse::rated)
            outputs.push_back(1U << lowest_bit(owners[last_state], pair));
    }
}

DenseTrial::DenseTrial(ExactCircuit circuit)
    : contractions_(std::move(circuit.contractions)),
      last_state_(circuit.last_state),
      outputs_(std::move(circuit.outputs)) {
    std::vector<FormulaBuilder::Value> values;
    for (const ExactCircuit::Contraction& contraction : contractions_) {
        for (const ExactCircuit::Map& map : contraction.maps) {
            for (const auto& row : map.rows) {
                for (const auto& entry : row) values.push_back(entry.value);
            }
        }
    }
    weights_.work = circuit.builder.formula(values);
}

void DenseTrial::run(const Trial& trial, Workspace& workspace, std::span<double> row) const {
    std::vector<double> numbers(row.begin(), row.end());
    numbers.resize(trial.inputs() + std::get<Formula>(weights_.work).outputs.size());
    workspace.evaluate(weights_, numbers, numbers.size());
    const double* weight = numbers.data() + trial.inputs();

    workspace.clear();
    std::vector<Workspace::State> states;
    states.reserve(trial.pair_uses.size());
    for (std::size_t pair = 0; pair < trial.pair_uses.size(); ++pair) {
        states.push_back(workspace.upload(row.subspan(trial.place_of_pair(pair), Trial::pair_numbers)));
    }
    for (const ExactCircuit::Contraction& contraction : contractions_) {
        Evolve evolve;
        for (const ExactCircuit::Map& map : contraction.maps) {
            SparseGate gate{Rows(map.rows.size()), map.bits};
            for (std::size_t i = 0; i < map.rows.size(); ++i) {
                for (const auto& entry : map.rows[i]) gate.rows[i].push_back({entry.column, *weight++});
                canonicalize(gate.rows[i]);
            }
            evolve.steps.emplace_back(local_step(gate));
        }
        if (contraction.kept_mask != (1U << contraction.bits) - 1)
            evolve.collapse = {{}, contraction.kept_mask, Draw::outcome, false};
        workspace.evolve(states[contraction.state],
                         contraction.joined ? std::optional(states[*contraction.joined]) : std::nullopt,
                         std::move(evolve));
    }
    const std::vector<double> last = workspace.download(states[last_state_]);
    for (std::size_t k = 0; k < outputs_.size(); ++k) row[trial.inputs() + k] = last[outputs_[k]];
}

}  // namespace herald::qsm
