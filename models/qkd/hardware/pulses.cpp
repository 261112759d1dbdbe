#include "herald/models/qkd/hardware/pulses.h"

#include <algorithm>
#include <cmath>

namespace herald::qkd {
namespace {

/// A frame that would hold more photons and dark counts than this is made shorter, to bound the memory.
constexpr double fullest_frame = 65'536;

std::uint64_t pulses_in_frame(const Session& session) {
    const double usual = std::ceil(static_cast<double>(PulseClock::usual_frame.ps) * session.source.frequency / 1e12);
    const double busy = photons_per_pulse(session) + dark_chance(session);
    return static_cast<std::uint64_t>(usual * busy > fullest_frame ? fullest_frame / busy : usual);
}

}  // namespace

PulseClock::PulseClock(const Session& session)
    : period_(static_cast<Wide>(1e12 / session.source.frequency * 0x1p64)),
      pulses_per_ps_(session.source.frequency / 1e12),
      frame_pulses_(pulses_in_frame(session)) {}

std::int64_t PulseClock::nearest(Time time) const {
    if (time.ps < 0) return static_cast<Wide>(-time.ps) << 64U <= period_ / 2 ? 0 : -1;
    // Dividing 128 bits is slow, so a guess in floating point is put right.
    const Wide shifted = (static_cast<Wide>(time.ps) << 64U) + period_ / 2;
    auto pulse = static_cast<std::uint64_t>(std::llround(static_cast<double>(time.ps) * pulses_per_ps_));
    while (pulse * period_ > shifted) --pulse;
    while ((pulse + 1) * period_ <= shifted) ++pulse;
    return static_cast<std::int64_t>(pulse);
}

std::uint64_t PulseClock::frames_before(Time time) const {
    if (time.ps <= 0) return 0;
    const std::uint64_t frames = static_cast<std::uint64_t>(nearest(time)) / frame_pulses_;
    return start_of(frames) < time ? frames : frames - 1;
}

}  // namespace herald::qkd
