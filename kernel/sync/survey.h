#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "herald/kernel/sync/scheme.h"

/// The snapshots of the neighbour scheme.
namespace herald {

/// One rank's part of a snapshot. Its lines for the journal follow.
struct WaveReport {
    static constexpr std::uint8_t kind = 2;
    Time earliest;
    Time horizon;
    std::uint64_t events = 0;
    std::uint64_t steps = 0;
};

/// Rank 0's sums over the reports of waves.
class Survey {
  public:
    explicit Survey(const Layout& layout) : layout_(layout) {}

    /// Returns whether that was the last report of its wave.
    bool add(const WaveReport& report) {
        reports_.push_back(report);
        return reports_.size() == layout_.ranks;
    }

    /// Returns the floor as `settled`.
    Progress end_wave() {
        Progress progress{never, 0, 0};
        std::vector<Time> horizons;
        for (const WaveReport& report : reports_) {
            progress.settled = std::min(progress.settled, report.earliest);
            progress.windows = std::max(progress.windows, report.steps);
            progress.events += report.events;
            if (report.horizon != never) horizons.push_back(report.horizon);
        }
        reports_.clear();
        if (std::exchange(events_, progress.events) != progress.events && !horizons.empty()) measure(horizons);
        steps_ = progress.windows;
        return progress;
    }

    [[nodiscard]] SchemeReport report() const {
        const double samples = std::max(samples_, 1.0);
        return {steps_, {{"width_squared", squares_ / samples}, {"spread", spreads_ / samples}}};
    }

  private:
    void measure(const std::vector<Time>& horizons) {
        const auto [first, last] = std::ranges::minmax(horizons);
        const auto in_windows = [&](Time time) { return time.seconds() / layout_.window.seconds(); };
        double sum = 0;
        double squares = 0;
        for (const Time horizon : horizons) {
            const double lead = in_windows(horizon - first);
            sum += lead;
            squares += lead * lead;
        }
        const auto count = static_cast<double>(horizons.size());
        squares_ += squares / count - sum * sum / (count * count);
        spreads_ += in_windows(last - first);
        ++samples_;
    }

    const Layout& layout_;
    std::vector<WaveReport> reports_;
    std::uint64_t events_ = 0;
    std::uint64_t steps_ = 0;
    double samples_ = 0;
    double squares_ = 0;
    double spreads_ = 0;
};

}  // namespace herald
