#include "herald/kernel/sync/window_tuner.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace herald {
namespace {

// Less than this says too little to act on.
constexpr std::uint32_t least_rounds = 8;
constexpr double least_seconds = 0.002;
constexpr double least_late_expected = 20;

}  // namespace

WindowTuner::WindowTuner(const WidthPolicy& width_policy, Time lookahead)
    : width_policy_(width_policy), lookahead_(lookahead) {}

Time WindowTuner::width() const {
    if (width_policy_.aim == WidthPolicy::Aim::fixed) return width_policy_.widest;
    return std::clamp(Time{std::llround(multiple_ * static_cast<double>(lookahead_.ps))}, lookahead_,
                      width_policy_.widest);
}

void WindowTuner::after_round(const Totals& totals) {
    const auto events = static_cast<double>(totals.events - before_.events);
    const auto late = static_cast<double>(totals.late - before_.late);
    const double seconds = totals.seconds - before_.seconds;
    if (width_policy_.aim == WidthPolicy::Aim::speed) {
        if (++rounds_ < least_rounds || seconds < least_seconds) return;
        multiple_ *= factor_for_speed(events / seconds);
    } else {
        // The bound is on the whole run, so a debt has to be paid off before the window grows again.
        const double bound = width_policy_.late_bound;
        if (std::max(late, bound * events) < least_late_expected) return;
        const bool in_debt = static_cast<double>(totals.late) > 0.9 * bound * static_cast<double>(totals.events);
        multiple_ *= in_debt || late > bound * events ? 0.8 : 1.05;
    }
    multiple_ = std::clamp(multiple_, 1.0, width_policy_.widest.seconds() / lookahead_.seconds());
    before_ = totals;
    rounds_ = 0;
}

/// The same way again if the last change helped, and else back; the less it mattered, the shorter the stride. A random
/// part keeps the search from settling on a small hill.
double WindowTuner::factor_for_speed(double speed) {
    const double last = std::exchange(last_speed_, speed);
    const double gain = speed + last > 0 ? (speed - last) / (speed + last) : 0;
    if (gain < 0) direction_ = -direction_;
    constexpr double stride = 0.5;
    const double disturbance = (2 * random_.uniform() - 1) * stride / 3;
    return std::exp(direction_ * stride * std::sqrt(std::abs(gain)) + disturbance);
}

}  // namespace herald
