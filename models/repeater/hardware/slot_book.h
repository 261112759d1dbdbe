#pragma once

#include <cstddef>
#include <vector>

#include "herald/kernel/time.h"

namespace herald::repeater {

/// The taken time slots of a quantum channel. Slots start at multiples of the period.
/// They are kept as runs, so a burst from many memories costs no more for each than a single photon does.
class SlotBook {
  public:
    explicit SlotBook(Time period) : period_(period) {}

    /// Takes the first free slot that starts at or after `earliest`, and returns its start. Returns `never`, and takes
    /// nothing, if that is not before `limit`. No later call has an `earliest` before `now`.
    Time take(Time now, Time earliest, Time limit) {
        if (latest_.first - period_ < earliest && earliest <= latest_.end && latest_.end < limit) {
            latest_.end += period_;
            return latest_.end - period_;
        }
        return take_elsewhere(now, earliest, limit);
    }

  private:
    struct Run {
        Time first;
        Time end;  ///< The start of the free slot that follows.
    };

    Time take_elsewhere(Time now, Time earliest, Time limit);
    Time take_earlier(Time slot, Time limit);

    Time period_;
    Run latest_;
    std::vector<Run> earlier_;  ///< In order, with a free slot between any two.
    std::size_t past_ = 0;      ///< The leading runs that have gone by.
};

}  // namespace herald::repeater
