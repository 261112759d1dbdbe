#include "herald/models/repeater/hardware/slot_book.h"

#include <algorithm>

namespace herald::repeater {

Time SlotBook::take_elsewhere(Time now, Time earliest, Time limit) {
    while (past_ < earlier_.size() && earlier_[past_].end < now) ++past_;
    if (2 * past_ >= earlier_.size()) {
        earlier_.erase(earlier_.begin(), earlier_.begin() + static_cast<std::ptrdiff_t>(past_));
        past_ = 0;
    }

    const Time slot{(earliest.ps + period_.ps - 1) / period_.ps * period_.ps};
    if (slot < latest_.first) return take_earlier(slot, limit);
    if (slot <= latest_.end || slot >= limit) return never;
    if (latest_.end > now && latest_.first < latest_.end) earlier_.push_back(latest_);
    latest_ = {slot, slot + period_};
    return slot;
}

Time SlotBook::take_earlier(Time slot, Time limit) {
    auto run = std::ranges::lower_bound(earlier_, slot, {}, &Run::end);
    const bool extends = run != earlier_.end() && run->first <= slot;
    if (extends) slot = run->end;
    if (slot >= limit) return never;
    if (!extends) run = earlier_.insert(run, {slot, slot});
    run->end += period_;

    Run& next = run + 1 == earlier_.end() ? latest_ : run[1];
    if (run->end == next.first) {
        next.first = run->first;
        earlier_.erase(run);
    }
    return slot;
}

}  // namespace herald::repeater
