#include "herald/gpu_qsm/trial/runner.h"

#include <algorithm>
#include <cmath>
#include <variant>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/gpu_qsm/trial/exact_circuit.h"
#include "herald/gpu_qsm/trial/ket_trial.h"

namespace herald::qsm {
namespace {

class EmbeddedRunner final : public TrialRunner {
  public:
    EmbeddedRunner(std::span<const CompiledTrial> trials, std::unique_ptr<Backend> backend)
        : trials_(trials), workspace_(std::move(backend)) {}

    void run(std::uint32_t trial, std::span<const std::uint64_t> samples, std::span<double> rows) override {
        trials_[trial].run(workspace_, samples, rows);
    }

  private:
    std::span<const CompiledTrial> trials_;
    Workspace workspace_;
};

/// What it costs the host to make the programs of one step of one task.
constexpr double work_of_lowering = 1e4;

}  // namespace

struct CompiledTrial::Implementation {
    std::variant<Program, DenseTrial, KetTrial> kind;
};

CompiledTrial::CompiledTrial(Trial trial) : trial_(std::move(trial)) {
    trial_.check();
    ContractionOrder order = plan_contraction_order(trial_);
    Footprint footprint =
        footprint_of(trial_, order, trial_.sampled ? KetTrial::pair_bits(trial_) : ExactCircuit::pair_bits);
    if (!trial_.sampled && order.final_states.size() > 1) {
        // The states that are left are joined: in a working copy, in pools of rising size, and on the host.
        footprint.bytes += 4 * sizeof(double) * std::exp2(ExactCircuit::longest_bits(trial_, {}));
        footprint.longest_bits = ExactCircuit::longest_bits(trial_, footprint);
    }
    const unsigned most_qubits = max_state_qubits(trial_.sampled ? Formalism::ket_vector : Formalism::density_matrix);
    needs_ = {order.live_pairs, 2 * order.live_pairs <= most_qubits && footprint.longest_bits <= 30, footprint.bytes,
              footprint.work + work_of_lowering * static_cast<double>(trial_.steps.size() + trial_.pair_uses.size())};
    if (!needs_.possible) return;
    needs_.state_values = std::uint64_t{1} << footprint.longest_bits;
    if (trial_.sampled) {
        implementation_ = std::make_shared<Implementation>(Implementation{KetTrial(std::move(order))});
        return;
    }

    ExactCircuit circuit(trial_, order);
    std::optional<Formula> formula = unrolled(circuit, trial_);
    if (!formula) {
        implementation_ = std::make_shared<Implementation>(Implementation{DenseTrial(std::move(circuit))});
        return;
    }
    constexpr std::size_t register_bytes = 64;
    needs_.bytes =
        static_cast<double>(register_bytes * formula->registers + 2 * sizeof(Product) * formula->products.size());
    needs_.work = static_cast<double>(formula->products.size() + trial_.row_size());
    needs_.state_values = 0;
    implementation_ = std::make_shared<Implementation>(Implementation{Program{{}, {}, {}, std::move(*formula)}});
}

void CompiledTrial::run(Workspace& workspace, std::span<const std::uint64_t> samples, std::span<double> rows) const {
    if (!implementation_) throw Error(fmt::format("a trial with {} live pairs is too large", needs_.live_pairs));
    const std::size_t size = trial_.row_size();
    if (rows.size() % size != 0 || samples.size() != (trial_.sampled ? rows.size() / size : 0)) {
        throw Error("a batch does not have the numbers and samples that its trial needs");
    }
    if (rows.empty()) return;
    if (const auto* program = std::get_if<Program>(&implementation_->kind)) {
        workspace.evaluate(*program, rows, size);
    } else if (const auto* dense = std::get_if<DenseTrial>(&implementation_->kind)) {
        for (std::size_t start = 0; start < rows.size(); start += size)
            dense->run(trial_, workspace, rows.subspan(start, size));
    } else {
        std::get<KetTrial>(implementation_->kind).run(trial_, workspace, samples, rows);
    }
}

// Pools are by size, and so serve all trials.
double bytes_needed(std::span<const CompiledTrial> trials) {
    double formulas = 0;
    double states = 0;
    for (const CompiledTrial& compiled : trials) {
        const TrialNeeds& needs = compiled.needs();
        if (needs.possible && needs.state_values == 0) {
            formulas += needs.bytes;
        } else {
            states = std::max(states, needs.bytes);
        }
    }
    return formulas + states;
}

std::unique_ptr<TrialRunner> embedded_runner(std::span<const CompiledTrial> trials, std::unique_ptr<Backend> backend) {
    return std::make_unique<EmbeddedRunner>(trials, std::move(backend));
}

}  // namespace herald::qsm
