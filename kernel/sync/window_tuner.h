#pragma once

#include <cstdint>

#include "herald/support/random.h"
#include "herald/support/time.h"

namespace herald {

/// Says how the width of a relaxed run's rounds is chosen.
struct WidthPolicy {
    enum class Aim : std::uint8_t {
        fixed,       ///< Always the widest.
        speed,       ///< The most events a second.
        late_share,  ///< The widest that keeps the share of late messages under the bound.
    };

    Aim aim = Aim::fixed;
    Time widest;
    double late_bound = 0;
};

/// Searches for the best width of a relaxed round by hill climbing. The width changes by factors, since the best may be
/// 2 lookaheads or 200.
class WindowTuner {
  public:
    /// What a run has done so far.
    struct Totals {
        std::uint64_t events = 0;
        std::uint64_t late = 0;
        double seconds = 0;
    };

    WindowTuner(const WidthPolicy& width_policy, Time lookahead);

    /// Returns the width of the next round, which lies between the lookahead and the widest that is allowed.
    [[nodiscard]] Time width() const;
    /// Takes the run's totals after a round, and changes the width once they say enough.
    void after_round(const Totals& totals);

  private:
    [[nodiscard]] double factor_for_speed(double speed);

    WidthPolicy width_policy_;
    Time lookahead_;
    double multiple_ = 1;  ///< Of the lookahead.
    Totals before_;        ///< At the last change.
    std::uint32_t rounds_ = 0;
    double last_speed_ = 0;
    double direction_ = 1;
    Random random_;
};

}  // namespace herald
