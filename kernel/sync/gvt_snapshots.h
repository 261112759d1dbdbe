#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "herald/kernel/sync/scheme.h"

/// The neighbour scheme's snapshots of the global virtual time (GVT), which is the earliest step left on any rank.
namespace herald {

/// One rank's part of a snapshot. The rank's log lines follow it.
struct SnapshotReport {
    static constexpr std::uint8_t kind = 2;
    Time earliest;
    Time horizon;
    std::uint64_t events = 0;
    std::uint64_t steps = 0;
};

/// Combines the ranks' reports into snapshots on rank 0, and keeps statistics of their horizons.
class GvtSnapshots {
  public:
    explicit GvtSnapshots(const Layout& layout) : layout_(layout) {}

    /// Adds one rank's report, and returns whether the snapshot is now complete.
    bool add(const SnapshotReport& report) {
        reports_.push_back(report);
        return reports_.size() == layout_.ranks;
    }

    /// Ends a complete snapshot, and returns its totals, with the GVT as `settled`.
    Progress finish_snapshot() {
        Progress progress{never, 0, 0};
        std::vector<Time> horizons;
        for (const SnapshotReport& report : reports_) {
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

    /// Returns the figures that `neighbor_scheme` lists.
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
    std::vector<SnapshotReport> reports_;
    std::uint64_t events_ = 0;
    std::uint64_t steps_ = 0;
    double samples_ = 0;
    double squares_ = 0;
    double spreads_ = 0;
};

}  // namespace herald
