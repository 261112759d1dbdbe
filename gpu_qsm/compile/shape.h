#pragma once

#include <compare>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

/// Says what the real numbers of a stored state mean. Their count is a power of two.
///
/// A ket is its real parts and then its imaginary parts; the qubit at position p is bit p of an amplitude's index.
/// A mixed state ρ is tr(Pρ) for each Pauli string P of a group, its support, outside which these are known to be 0.
/// A Bell-diagonal pair has the support II, XX, YY, ZZ.
class Shape {
  public:
    /// Makes the shape of no qubits, which is what remains when all have been measured.
    Shape() = default;

    /// Returns the shape of a ket.
    static Shape ket(unsigned qubits);
    /// Returns the shape of a mixed state whose support is every string.
    static Shape full(unsigned qubits);
    /// Returns the shape of a mixed state with the smallest support that holds `strings`.
    static Shape spanning(unsigned qubits, std::span<const PauliString> strings);
    /// The product of two states, whose positions and indices have those of `low` below those of `high`.
    static Shape joined(const Shape& low, const Shape& high);

    [[nodiscard]] unsigned qubits() const { return qubits_; }
    [[nodiscard]] bool is_ket() const { return is_ket_; }
    [[nodiscard]] bool is_full() const { return basis_.size() == 2 * std::size_t{qubits_}; }
    /// Whether the strings commute, so that the state is a mixture over one stabilizer basis.
    [[nodiscard]] bool is_diagonal() const;

    /// How many numbers the state has.
    [[nodiscard]] std::size_t size() const { return std::size_t{1} << (is_ket_ ? qubits_ + 1 : basis_.size()); }

    /// Returns generators of the support. Bit k of an index says whether `basis()[k]` is a factor of its string.
    [[nodiscard]] const std::vector<PauliString>& basis() const {
        return basis_;
    }  ///< Ascending and in reduced echelon form, so unique for a support.
    /// Returns the string whose coefficient a mixed state stores at this index.
    [[nodiscard]] PauliString string_at(std::size_t index) const;
    /// Returns where a mixed state stores a string's coefficient, or nothing if the string is outside the support.
    [[nodiscard]] std::optional<std::size_t> index_of(PauliString string) const;

    friend auto operator<=>(const Shape&, const Shape&) = default;

  private:
    unsigned qubits_ = 0;
    bool is_ket_ = false;
    std::vector<PauliString> basis_;  ///< Ascending, and no other has the highest bit of one: unique for a group.
};

}  // namespace herald::qsm
