#include "herald/gpu_qsm/trial/dense_trial.h"

#include "herald/gpu_qsm/compile/sparse_gate.h"

namespace herald::qsm {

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
    states.reserve(trial.fates.size());
    for (std::size_t pair = 0; pair < trial.fates.size(); ++pair) {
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
