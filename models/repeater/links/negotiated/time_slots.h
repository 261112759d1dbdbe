#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>

#include "herald/support/time.h"

namespace herald::repeater {

/// The taken time slots of a quantum channel. Slots start at multiples of the period.
/// They are kept as runs, so a burst from many memories costs no more for each than a single photon does.
class TimeSlots {
  public:
    explicit TimeSlots(Time period) : period_(period) {}

    /// Takes the first free slot that starts at or after `earliest`, and returns its start. Returns `never`, and takes
    /// nothing, if that is not before `limit`. `soonest` is at most `earliest`, and never less than in an earlier call.
    [[gnu::always_inline]] Time take(Time soonest, Time earliest, Time limit) {
        if (earliest != soonest || !later_.empty()) [[unlikely]] {
            return take_among_runs(soonest, earliest, limit);
        }
        const Time slot = first_open(soonest);
        if (slot >= limit) return never;
        open_ = slot + period_;
        return slot;
    }

  private:
    struct Run {
        Time first;
        Time end;  ///< The start of the free slot that follows.
    };

    /// The first slot that is before neither `time` nor `open_`.
    [[nodiscard]] Time first_open(Time time) const {
        const auto ahead = static_cast<std::uint64_t>(std::max(time - open_, Time{0}).ps + period_.ps - 1);
        const auto period = static_cast<std::uint64_t>(period_.ps);
        // A narrow division is several times faster.
        const std::uint64_t excess = (ahead | period) >> 32U == 0
                                         ? static_cast<std::uint32_t>(ahead) % static_cast<std::uint32_t>(period)
                                         : ahead % period;
        return open_ + Time{static_cast<std::int64_t>(ahead - excess)};
    }

    Time take_among_runs(Time soonest, Time earliest, Time limit);

    Time period_;
    Time open_;  ///< A free slot. All before it are taken or past.
    /// The taken slots after `open_`, for memories that had yet to rest. In order, with a free slot between any two.
    std::deque<Run> later_;
};

}  // namespace herald::repeater
