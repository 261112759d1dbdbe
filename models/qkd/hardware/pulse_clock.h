#pragma once

#include <cstdint>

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

}  // namespace herald::qkd
