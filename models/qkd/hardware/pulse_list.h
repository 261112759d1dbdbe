#pragma once

#include <cstdint>
#include <span>
#include <vector>

/// Lists of pulses, each with two bits, as they travel. An entry is 16 bits: the step from the pulse before, above its
/// two bits. Where the step does not fit, the pulse's whole number follows in four more units.
namespace herald::qkd {

using PulseUnits = std::vector<std::uint16_t>;

inline constexpr std::uint64_t long_step = (1U << 14U) - 1;

/// A polarization: the basis above the bit. Basis 0 is rectilinear and 1 is diagonal.
using Polarization = std::uint32_t;

/// Writes a list of pulses.
class PulseWriter {
  public:
    /// Replaces the content of `units`.
    explicit PulseWriter(PulseUnits& units) : units_(units) { units.clear(); }

    /// Appends a pulse, whose number must not be less than that of the one before.
    [[gnu::always_inline]] void add(std::uint64_t pulse, Polarization state) {
        const std::uint64_t step = pulse - last_;
        last_ = pulse;
        if (step < long_step) [[likely]] {
            units_.push_back(static_cast<std::uint16_t>(step << 2U | state));
            return;
        }
        units_.push_back(static_cast<std::uint16_t>(long_step << 2U | state));
        for (unsigned shift = 0; shift < 64; shift += 16) units_.push_back(static_cast<std::uint16_t>(pulse >> shift));
    }

  private:
    PulseUnits& units_;
    std::uint64_t last_ = 0;
};

/// Calls `visit(pulse, state)` for each entry.
template <class Visit>
[[gnu::always_inline]] inline void for_each_pulse(std::span<const std::uint16_t> units, Visit visit) {
    std::uint64_t pulse = 0;
    for (auto next = units.begin(); next != units.end();) {
        const std::uint32_t entry = *next++;
        pulse += entry >> 2U;
        if (entry >> 2U == long_step) [[unlikely]] {
            pulse = 0;
            for (unsigned shift = 0; shift < 64; shift += 16) pulse |= std::uint64_t{*next++} << shift;
        }
        visit(pulse, Polarization{entry & 3U});
    }
}

}  // namespace herald::qkd
