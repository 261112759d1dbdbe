#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "herald/models/purification/protocol.h"

namespace herald::purify {

/// The chances of I, X, Y and Z on one half of a pair that should be Φ+.
using BellWeights = std::array<double, 4>;

/// The noise of one side's operations.
struct SideNoise {
    double gate_fidelity = 1;         ///< The chance that a two-qubit gate does not leave its qubits fully mixed.
    double measurement_fidelity = 1;  ///< The chance of the right outcome.
};

/// What a stage does to Bell-diagonal pairs, as a polynomial in their weights.
///
/// The chance that all outcomes agree and the kept pair is in a given Bell state is a mean over 2ⁿ⁺¹ observables, each
/// one Pauli string at both sides. They are followed backwards through the gates once, here. A Clifford circuit leaves
/// one term for each, so a call takes about n 2ⁿ⁺¹ multiplications; any other may take n 4ⁿ⁺¹.
class BellTransfer {
  public:
    static constexpr unsigned max_pairs = 7;

    /// Traces a stage, which must keep exactly one of at most `max_pairs` pairs. Twirls are ignored, so the caller must
    /// apply them to the inputs.
    explicit BellTransfer(const Stage& stage);

    /// The name of the first gate that is not a Clifford gate, or empty.
    [[nodiscard]] const std::string& non_clifford_gate() const { return non_clifford_gate_; }

    /// Whether the gates are Clifford gates and the two sides mirror each other. Then the kept pair is Bell-diagonal
    /// again, whichever outcomes agreed.
    [[nodiscard]] bool keeps_bell_diagonal() const { return keeps_bell_diagonal_; }

    /// Returns, for each error on the kept pair, the chance that the stage succeeds and leaves that error. Their sum is
    /// the chance of success. `inputs` are indexed by pair, and `noise` by `Side`. Gate noise counts only in a Clifford
    /// circuit.
    [[nodiscard]] BellWeights operator()(std::span<const BellWeights> inputs,
                                         const std::array<SideNoise, 2>& noise = {}) const;

  private:
    /// Which noise and which inputs a term has as factors, and where it belongs.
    struct Factors {
        std::uint8_t output = 0;               ///< The Pauli on both halves of the kept pair.
        std::uint8_t measurements = 0;         ///< At each side.
        std::array<std::uint32_t, 2> gates{};  ///< By `Side`.
        std::uint32_t inputs = 0;              ///< Base-4 digit i is the Pauli on both halves of pair i.

        friend auto operator<=>(const Factors&, const Factors&) = default;
    };

    std::vector<std::pair<Factors, double>> terms_;
    std::string non_clifford_gate_;
    bool keeps_bell_diagonal_ = false;
};

}  // namespace herald::purify
