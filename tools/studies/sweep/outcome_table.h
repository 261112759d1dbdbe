#pragma once

#include <algorithm>

#include "herald/tools/studies/sweep/grid.h"
#include "herald/tools/studies/sweep/outcome.h"

namespace herald::sweep {

/// The outcome of each run of a sweep. All runs begin as missing.
class OutcomeTable {
  public:
    /// `hashes` has the hash of each point's scenario. `grid` must outlive the table.
    OutcomeTable(const Grid& grid, std::vector<std::string> hashes)
        : grid_(grid), hashes_(std::move(hashes)), items_(grid.points()), outcomes_(grid.runs()) {}

    [[nodiscard]] const Grid& grid() const { return grid_; }
    [[nodiscard]] const std::vector<std::string>& hashes() const { return hashes_; }
    [[nodiscard]] const Outcome& operator[](std::uint64_t run) const { return outcomes_[run]; }
    /// Returns the outcomes of a point, in the order of the seeds.
    [[nodiscard]] std::span<const Outcome> at_point(std::uint64_t point) const {
        return std::span(outcomes_).subspan(grid_.run_at(point, 0), grid_.seeds().size());
    }
    /// Returns what the runs of a point measure, which is empty until one of them has finished.
    [[nodiscard]] std::span<const Item> items(std::uint64_t point) const {
        return items_[point] ? *items_[point] : std::span<const Item>();
    }
    [[nodiscard]] std::uint64_t count(Status status) const {
        return std::ranges::count(outcomes_, status, &Outcome::status);
    }

    /// Stores the outcome of `run`. Throws `std::runtime_error` if a finished run is of another scenario or seed.
    ///
    /// Runs that were made by different builds may have different measures. The point then has all of them, and each
    /// run has no value for those that it lacks.
    void record(std::uint64_t run, Outcome outcome);

  private:
    const Grid& grid_;
    std::vector<std::string> hashes_;
    std::vector<std::shared_ptr<const std::vector<Item>>> items_;  ///< By point.
    std::vector<Outcome> outcomes_;
};

}  // namespace herald::sweep
