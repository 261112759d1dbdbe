#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "herald/gpu_qsm/circuit/sampling.h"

// A program is all that a back end has to know about an operation: arithmetic on vectors of real numbers, with no
// qubits, gates or formalisms left in it. It fixes the order of every sum, so that results agree bit for bit. On
// vectors of over 4,096 numbers a back end may fuse and reorder steps, and then agrees to rounding.

namespace herald::qsm {

/// One entry in a row of a sparse matrix.
struct Term {
    std::uint32_t column = 0;
    double weight = 0;
};

/// A sparse real matrix with `width` terms in each row, padded with zeros. With no rows, it stands for the identity.
struct LinearMap {
    std::uint32_t rows = 0;
    std::uint32_t width = 0;
    std::vector<Term> terms;
};

/// Multiplies the whole vector by a matrix, which need not be square.
struct WholeStep {
    LinearMap map;
};

/// Multiplies by a square matrix that acts on some bits of the index. Of several, a task draws one.
struct LocalStep {
    std::uint32_t mask = 0;              ///< The bits that the matrix acts on.
    std::vector<std::uint32_t> offsets;  ///< The value of those bits for each row of the matrix.
    std::vector<LinearMap> maps;
    std::vector<double> cumulative;  ///< The probabilities of `maps`, added up.
    Draw draw = Draw::first_noise;
};

/// Moves entry j to the exclusive or of `basis[k]` over the bits k of j, in a vector of `size` zeros.
struct SpreadStep {
    std::vector<std::uint32_t> basis;
    std::uint32_t size = 0;
};

/// One linear map in an `Evolve`.
using Step = std::variant<WholeStep, LocalStep, SpreadStep>;

/// Draws an outcome, and keeps the part of the vector that belongs to it, normalised.
///
/// That part is the entries whose index has the outcome in `outcome_bits`, anything in `kept_mask`, and 0 elsewhere.
/// Its probability is the sum of its squares if it holds amplitudes, and otherwise its first entry.
struct Collapse {
    std::vector<unsigned> outcome_bits;
    std::uint32_t kept_mask = 0;
    Draw draw = Draw::outcome;
    bool rescales = true;  ///< If not, there are no outcome bits, and the part is kept as it is, even if that is 0.
};

/// Takes the tensor product of one or two states, the first in the low bits, applies steps, and perhaps collapses.
struct Evolve {
    bool amplitudes = false;    ///< Whether vectors are real parts followed by imaginary parts.
    bool small = true;          ///< Whether to work on many states at once, rather than inside each.
    std::uint32_t longest = 0;  ///< The size of the longest vector along the way.
    std::vector<Step> steps;
    std::optional<Collapse> collapse;
};

/// Makes a state by drawing one from a table. `states` holds them end to end, and `cumulative` the running sums of
/// their probabilities.
struct Prepare {
    std::vector<double> states;
    std::vector<double> cumulative;
};

/// Multiplies entry j by exp(-rate × the task's duration), in place. Its parities under the two masks are the two bits
/// of a number that chooses the rate: 0 for none, or 1 to 3.
struct Decay {
    std::array<double, 3> rates{};
    std::array<std::uint32_t, 2> masks{};
    /// Under the third rate, entry j tends not to 0 but to `drift` times the entry whose index is j ^ `partner`.
    double drift = 0;
    std::uint32_t partner = 0;
};

/// Applies one of several complex matrices to a ket, in place, and normalises it. Each is drawn in proportion to the
/// squared norm that it would leave. A task's numbers are one in [0, 1), and then the matrices' entries row by row.
struct Jump {
    std::vector<unsigned> bits;  ///< Bit k of a matrix's index is bit `bits[k]` of an amplitude's.
    std::uint32_t operators = 0;

    /// Returns how many numbers each task brings from the host.
    [[nodiscard]] std::size_t numbers() const { return 1 + (std::size_t{2} * operators << 2 * bits.size()); }
};

/// The product of two registers of a `Formula`.
struct Product {
    std::uint32_t left = 0;
    std::uint32_t right = 0;

    friend auto operator<=>(const Product&, const Product&) = default;
};

/// Sets a register to the sum of the next products of a formula, of which there is at least one.
struct Sum {
    std::uint32_t target = 0;
    std::uint32_t products = 0;
};

/// A whole circuit as straight-line arithmetic, with its states in registers and none in a pool. A task's numbers are
/// the inputs, which go to the first registers, and then room for the outputs.
struct Formula {
    std::uint32_t inputs = 0;
    std::uint32_t registers = 0;
    std::vector<double> constants;  ///< In the registers after the inputs. No sum changes them.
    std::vector<Sum> sums;
    std::vector<Product> products;
    std::vector<std::uint32_t> outputs;  ///< The register that holds each output.
};

/// Copies a state to the host.
struct Download {};
/// Makes a state from the host's numbers.
struct Upload {};

/// Names the pool of all states of one shape.
enum class PoolId : std::uint16_t {};

/// Where a program finds or leaves a state.
struct Operand {
    PoolId pool{};
    std::uint32_t size = 0;  ///< 0 if there is no such state.
};

/// Tells programs apart, for a back end that keeps something about each. A copy is another program.
class Identity {
  public:
    Identity() = default;
    Identity(const Identity& /*other*/) {}
    Identity(Identity&&) noexcept = default;
    Identity& operator=(Identity other) noexcept {
        token_ = std::move(other.token_);
        return *this;
    }
    ~Identity() = default;

    /// While anyone holds a token, no other program's has its address, even after this program is gone.
    [[nodiscard]] const std::shared_ptr<const char>& token() const { return token_; }

  private:
    std::shared_ptr<const char> token_ = std::make_shared<char>();
};

/// Work for a back end, with the pools of the one or two states that it reads and of the one that it writes. A program
/// must not change once it has been run, since a back end may cache what it derives from it.
struct Program {
    Operand first;
    Operand second;
    Operand output;
    std::variant<Evolve, Prepare, Decay, Download, Upload, Jump, Formula> work;
    Identity identity{};
};

}  // namespace herald::qsm
