#include "herald/models/repeater/links/negotiated/time_slots.h"

namespace herald::repeater {

Time TimeSlots::take_among_runs(Time soonest, Time earliest, Time limit) {
    const auto open_from = [&](Time slot) {
        open_ = slot;
        for (; !later_.empty() && later_.front().first <= open_; later_.pop_front()) {
            open_ = std::max(open_, later_.front().end);
        }
    };
    open_from(first_open(soonest));

    Time slot = first_open(earliest);
    auto run = std::ranges::lower_bound(later_, slot, {}, &Run::end);
    const bool extends = run != later_.end() && run->first <= slot;
    if (extends) slot = run->end;
    if (slot >= limit) return never;
    if (slot == open_) {
        open_from(slot + period_);
        return slot;
    }

    if (!extends) run = later_.insert(run, {slot, slot});
    run->end += period_;
    if (const auto next = run + 1; next != later_.end() && next->first == run->end) {
        next->first = run->first;
        later_.erase(run);
    }
    return slot;
}

}  // namespace herald::repeater
