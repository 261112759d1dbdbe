#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::qsm {

/// A noisy circuit on pairs of qubits, with post-selection, that is compiled once and run for many tasks. Qubits 2i and
/// 2i + 1 are pair i.
///
/// Each task has a row of numbers: the parameters, the state of each pair, and room for the outputs. A state is
/// tr(P ρ) for the 16 Pauli strings P, with the first qubit's as the high digit, and with I, X, Y, Z as 0 to 3.
struct Trial {
    static constexpr std::size_t pair_numbers = 16;
    static constexpr std::size_t max_pairs = 1024;
    /// Where a pair's state has the coefficients of XX, YY and ZZ.
    static constexpr std::uint32_t xx = 5;
    static constexpr std::uint32_t yy = 10;
    static constexpr std::uint32_t zz = 15;

    /// A matrix times a parameter.
    struct Summand {
        static constexpr std::uint32_t constant = ~0U;  ///< Stands for the factor 1.

        std::uint32_t parameter = constant;
        Matrix matrix;
    };
    /// A Kraus operator, as the sum of its pieces.
    using Operator = std::vector<Summand>;
    /// Kraus operators on one or two qubits. The parameters of every task must make them complete.
    using Channel = std::vector<Operator>;

    /// The application of one of `channels` to some qubits.
    struct Step {
        std::uint32_t channel = 0;
        std::vector<unsigned> qubits;  ///< The first is the most significant bit of the matrices.
    };

    /// What becomes of a pair after its last step.
    enum class PairUse : std::uint8_t {
        checked,   ///< Both qubits are measured in Z, and the trial succeeds only if they agree.
        rated,     ///< It is compared with Φ+.
        returned,  ///< Its state is the output. Then all other pairs are checked.
    };

    /// Whether a task follows one ket that it draws, rather than the density matrix. The outputs are then right on
    /// average. A task that returns a pair has a probability of 0 or 1.
    bool sampled = false;
    std::uint32_t parameters = 0;
    std::vector<PairUse> pair_uses;
    std::vector<Channel> channels;
    std::vector<Step> steps;

    /// Whether any pair is `returned`.
    [[nodiscard]] bool returns_pair() const;
    /// Returns where a pair's state starts in a row.
    [[nodiscard]] std::size_t place_of_pair(std::size_t pair) const { return parameters + pair * pair_numbers; }
    /// Returns how many numbers of a row the caller fills in. The outputs follow them.
    [[nodiscard]] std::size_t inputs() const { return place_of_pair(pair_uses.size()); }
    /// Returns the number of outputs. The first is the probability of success, and the others are multiplied by it.
    /// They are the rest of the returned state, or else the fidelity of all rated pairs together and then of each.
    [[nodiscard]] std::size_t outputs() const;
    [[nodiscard]] std::size_t row_size() const { return inputs() + outputs(); }

    /// Throws `Error` unless all counts, indices and sizes fit together, and all entries are finite.
    void check() const;
};

}  // namespace herald::qsm
