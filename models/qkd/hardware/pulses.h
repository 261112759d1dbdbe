#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/models/qkd/network.h"

namespace herald::qkd {

/// When a session's pulses leave. The period is kept to 2^-64 ps, so it need be no whole number and nothing drifts.
///
/// Pulses are numbered from 0 and grouped in *frames*, which the receiver reports on one at a time.
class PulseClock {
  public:
    static constexpr Time usual_frame{100'000'000};

    explicit PulseClock(const Session& session);

    /// When a pulse leaves, to the nearest picosecond.
    [[nodiscard]] Time time_of(std::uint64_t pulse) const {
        return {static_cast<std::int64_t>((pulse * period_ + (Wide{1} << 63U)) >> 64U)};
    }
    /// The pulse that is nearest to `time`, the later of two. Negative if that would lie before the first.
    [[nodiscard]] std::int64_t nearest(Time time) const;
    /// Whether a pulse is still the nearest after its time is rounded to a multiple of `resolution`.
    [[nodiscard]] bool resolves(Time resolution) const { return static_cast<Wide>(resolution.ps + 1) << 64U < period_; }

    [[nodiscard]] std::uint64_t frame_pulses() const { return frame_pulses_; }
    [[nodiscard]] Time start_of(std::uint64_t frame) const { return time_of(frame * frame_pulses_); }
    /// The length of the shortest frame. Rounding makes some a picosecond longer.
    [[nodiscard]] Time frame_length() const { return {static_cast<std::int64_t>(frame_pulses_ * period_ >> 64U)}; }
    /// The number of frames that end before `time`.
    [[nodiscard]] std::uint64_t frames_before(Time time) const;

  private:
    __extension__ using Wide = unsigned __int128;

    Wide period_;
    double pulses_per_ps_;
    std::uint64_t frame_pulses_;
};

/// A list of pulses, each with two bits, as it travels. An entry is 16 bits: the step from the pulse before, above its
/// two bits. Where the step does not fit, the pulse's whole number follows in four more units.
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
