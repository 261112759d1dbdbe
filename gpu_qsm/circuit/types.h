#pragma once

#include <compare>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <stdexcept>

#include "herald/kernel/event_key.h"

namespace herald::qsm {

enum class Formalism : std::uint8_t { ket_vector, density_matrix, bell_diagonal };

/// The most qubits that one state may hold, counted before a circuit's measurements take theirs out.
constexpr unsigned max_state_qubits(Formalism formalism) {
    if (formalism == Formalism::ket_vector) return 28;
    return formalism == Formalism::density_matrix ? 14 : 10;
}

/// The most qubits that one operation may name.
inline constexpr unsigned max_qubits = max_state_qubits(Formalism::ket_vector);
/// The most qubits of one gate or noise channel.
inline constexpr unsigned max_gate_qubits = 5;
/// No channel on that many qubits needs more.
inline constexpr unsigned max_kraus_operators = 1U << (2 * max_gate_qubits);
/// The most qubits whose density matrix may be asked for.
inline constexpr unsigned max_get_qubits = 10;

/// Anything that the QSM refuses or cannot do. The text names the cause.
class Error : public std::runtime_error {
  public:
    using std::runtime_error::runtime_error;
};

/// Names a qubit by its site, a place that belongs to one node, and a serial number that the site never uses twice.
struct Qubit {
    static constexpr unsigned serial_bits = 40;
    static constexpr std::uint32_t max_sites = 1U << 24U;

    std::uint64_t id = 0;

    static constexpr Qubit at(std::uint32_t site, std::uint64_t serial) {
        return {std::uint64_t{site} << serial_bits | serial};
    }
    [[nodiscard]] constexpr std::uint32_t site() const { return static_cast<std::uint32_t>(id >> serial_bits); }
    [[nodiscard]] constexpr std::uint64_t serial() const { return id & ((std::uint64_t{1} << serial_bits) - 1); }

    friend constexpr auto operator<=>(Qubit, Qubit) = default;
};

/// A view of the qubits of one operation, for use as a parameter: a braced list, or anything that a span can view.
class Qubits : public std::span<const Qubit> {
  public:
    using std::span<const Qubit>::span;
    constexpr Qubits(std::span<const Qubit> qubits) : span(qubits) {}
    constexpr Qubits(std::initializer_list<Qubit> qubits) : span(qubits.begin(), qubits.size()) {}
};

/// Entries of a `Catalog`.
enum class CircuitId : std::uint32_t {};
enum class PreparationId : std::uint32_t {};
enum class NoiseId : std::uint32_t {};

/// What an operation takes from the event that logs it: its place in the order, and 64 bits of that node's stream,
/// from which every random choice of the operation is derived. Two operations must not share a sample.
struct Stamp {
    EventKey key;
    std::uint64_t sample = 0;
};

/// What one QSM has done so far.
struct Counters {
    std::uint64_t operations = 0;    ///< Calls logged by a local QSM, or received by the global one.
    std::uint64_t forwarded = 0;     ///< Those of the calls that went to the global QSM.
    std::uint64_t batches = 0;       ///< Calls of the back end.
    std::uint64_t cache_hits = 0;    ///< Tasks that found their program memoized.
    std::uint64_t cache_misses = 0;  ///< Programs compiled.
    std::uint64_t live_qubits = 0;   ///< Qubits held at present.
};

}  // namespace herald::qsm
