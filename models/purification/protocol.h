#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"
#include "herald/support/source.h"

/// Purification protocols, without noise. Pair i is one qubit at each side, and ideally Φ+.
namespace herald::purify {

/// The two parties, each of which holds one half of every pair.
enum class Side : std::uint8_t { a, b };

/// Numbers the qubits of a stage in the order a[0], b[0], a[1], b[1] and so on.
constexpr unsigned qubit_of(Side side, unsigned pair) { return 2 * pair + (side == Side::b ? 1 : 0); }

/// Something that one side does to its halves of some pairs.
struct Operation {
    enum class Kind : std::uint8_t {
        gate,     ///< On one or two qubits. The first is the most significant bit of the matrix.
        measure,  ///< In the Z basis. Both halves of a pair are measured or neither. Only barriers follow on a half.
        twirl,    ///< `qsm::Circuit::twirl` of one pair, at both sides, without noise.
        barrier,  ///< No operation on these qubits starts before all earlier ones on them have ended.
    };

    Kind kind = Kind::gate;
    Side side = Side::a;
    std::vector<unsigned> pairs;
    qsm::Matrix matrix{};  ///< A gate's unitary.
    std::string name{};    ///< A gate's name or alias in the table of standard gates, as the protocol spells it.
    std::vector<double> angles{};  ///< A gate's parameters, from which `matrix` was made.
};

/// A circuit that succeeds when the two outcomes of every measured pair agree. The other pairs are kept.
struct Stage {
    std::string name;
    /// Says where each pair comes from: the earlier stage whose kept pair it is, or nothing for a raw pair. Each use of
    /// a stage as an input needs a success of its own.
    std::vector<std::optional<unsigned>> inputs;
    std::vector<Operation> operations;
};

/// Returns the pairs that a stage measures, in ascending order.
std::vector<unsigned> measured_pairs(const Stage& stage);
/// Returns the pairs that a stage does not measure, in ascending order.
std::vector<unsigned> kept_pairs(const Stage& stage);

/// A purification protocol, as stages that each come after those that feed them. The last stage gives the result, and
/// its first pair is the one that pumping feeds back in.
struct Protocol {
    std::string name;
    std::vector<Stage> stages;
};

/// The names that `built_in` knows.
inline constexpr std::array<std::string_view, 5> built_in_names{"bbpssw", "dejmps", "double-selection", "expedient",
                                                                "stringent"};

/// Returns the built-in protocol of this name, or nothing if there is none.
std::optional<Protocol> built_in(std::string_view name);

/// Reads OpenQASM 2 as a protocol of one stage. Throws `InputError` with the file, line, column and cause.
Protocol read_qasm(const Source& source);

}  // namespace herald::purify
