#include "herald/models/hardware/detector.h"

#include <algorithm>
#include <cmath>

namespace herald::hardware {
namespace {

/// After this many dark clicks, a detector has forgotten when it last saw light.
constexpr double clicks_to_forget = 64;

Time whole(double picoseconds) {
    return {static_cast<std::int64_t>(std::min(std::ceil(picoseconds), static_cast<double>(latest_time.ps)))};
}

}  // namespace

Detector::Detector(const DetectorSpec& spec)
    : next_dark_(spec.dark_count > 0 ? long_ago : never),
      dead_time_(spec.dead_time),
      gate_{spec.resolution.ps / 2},
      efficiency_(static_cast<std::uint32_t>(std::llround(spec.efficiency * 0x1p31))),
      dark_gap_(spec.dark_count > 0 ? 1e12 / spec.dark_count : 0) {}

void Detector::count_darks(Time now, Random& random) {
    const auto dead = static_cast<double>(dead_time_.ps);
    const double cycle = dead + dark_gap_;
    if (next_dark_ == long_ago || now - next_dark_ > whole(clicks_to_forget * cycle)) {
        // Starts afresh from the steady state, early enough for every click that can count for now.
        const Time restart = now - std::min(gate_, whole(clicks_to_forget / 2 * cycle));
        last_ = {long_ago, long_ago};
        if (random.chance(dead / cycle)) last_[0] = restart - whole(random.uniform() * dead);
        next_dark_ = dark_after(restart, random);
    }
    while (next_dark_ <= now) {
        detect(next_dark_, true);
        next_dark_ = dark_after(last_[0] + dead_time_, random);
    }
}

Time Detector::dark_after(Time time, Random& random) const {
    return time + std::max(picosecond, whole(dark_gap_ * random.exponential()));
}

}  // namespace herald::hardware
