#pragma once

#include <array>
#include <cstdint>

#include "herald/models/hardware/specs.h"
#include "herald/support/random.h"

namespace herald::hardware {

/// A single-photon detector with dead time, dark counts and a finite time resolution.
///
/// Dark counts are no events. They are sampled when the detector is next looked at, so an idle day costs nothing.
class Detector {
  public:
    explicit Detector(const DetectorSpec& spec);

    /// Returns true with the detector's efficiency. It uses the upper 31 of the 32 random `bits`.
    [[nodiscard]] bool absorbs(std::uint32_t bits) const { return bits >> 1U < efficiency_; }

    /// Samples the dark counts up to `now`. It must be called first in each round.
    void catch_up(Time now, Random& random) {
        if (next_dark_ <= now) [[unlikely]] {
            count_darks(now, random);
        }
    }

    /// Clicks if a photon was `absorbed` and the detector is not blind. Returns whether it did.
    bool detect(Time now, bool absorbed) {
        const bool clicks = absorbed & (now > last_[0] + dead_time_);
        // No predictor can guess this, so it is done with a mask.
        const std::int64_t mask = -std::int64_t{clicks};
        last_[1].ps += (last_[0] - last_[1]).ps & mask;
        last_[0].ps += (now - last_[0]).ps & mask;
        return clicks;
    }

    /// The clicks, counted up to 2, that cannot be told from one at `now`: those of the last half of the resolution.
    /// Rounding each click to a grid gives the same on average, but makes the gate depend on centimetres of fibre.
    [[nodiscard]] std::uint8_t clicks_at(Time now) const {
        return static_cast<std::uint8_t>(int{now - last_[0] <= gate_} + int{now - last_[1] <= gate_});
    }

  private:
    void count_darks(Time now, Random& random);
    [[nodiscard]] Time dark_after(Time time, Random& random) const;

    static constexpr Time long_ago{-3 * longest_delay.ps};

    std::array<Time, 2> last_{long_ago, long_ago};  ///< The latest click first.
    Time next_dark_;                                ///< `long_ago` until the first is sampled.
    Time dead_time_;
    Time gate_;
    std::uint32_t efficiency_;  ///< In units of 2^-31.
    double dark_gap_;           ///< The mean, in picoseconds.
};

}  // namespace herald::hardware
