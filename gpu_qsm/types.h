#pragma once

#include <compare>
#include <cstdint>

#include "herald/kernel/event_key.h"

namespace herald::qsm {

enum class Formalism : std::uint8_t { ket_vector, density_matrix, bell_diagonal };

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

/// Entries of a `Catalog`.
enum class CircuitId : std::uint32_t {};
enum class PreparationId : std::uint32_t {};
enum class NoiseId : std::uint32_t {};

/// What an operation takes from the event that logs it: its place in the order, and 64 bits of that node's stream,
/// from which every random choice of the operation is derived.
struct Stamp {
    EventKey key;
    std::uint64_t sample = 0;
};

}  // namespace herald::qsm
