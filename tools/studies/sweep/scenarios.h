#pragma once

#include <map>
#include <mutex>

#include "herald/tools/studies/sweep/grid.h"
#include "herald/tools/studies/sweep/sweep.h"

namespace herald::sweep {

/// What reading every point has shown.
struct CheckedPoints {
    std::vector<std::string> hashes;  ///< By point.
    std::vector<std::string> warnings;
    std::vector<std::string> notes;
    std::vector<Headline> headlines;  ///< Those of the first point.
};

/// The scenario at each point of a grid. A file is read once, so that editing it cannot change a sweep under way.
class Scenarios {
  public:
    Scenarios(const Setup& setup, const Grid& grid) : setup_(setup), grid_(grid) {}

    /// Returns the scenario at `point`. Any thread may call it. Throws `InputError`.
    Scenario read(std::uint64_t point);

    /// Reads every point, and gives nothing if it is told to stop first. Throws `InputError` if a point is wrong or has
    /// no workload, if two are the same scenario, or if a varied path has an effect at none.
    std::optional<CheckedPoints> check_points(const std::function<bool()>& should_stop);

    /// After rank 0's `check_points`, all ranks call this together to get the files that the scenarios name.
    /// Throws `InputError` on all if any cannot read the first point.
    void share(Transport& transport);

  private:
    Source open(const std::string& path);
    /// Makes a message of the scenario reader name `--vary` where it took a varied value for a `--set`.
    [[nodiscard]] std::string reworded(std::string message) const;

    const Setup& setup_;
    const Grid& grid_;
    std::mutex mutex_;
    std::map<std::string, Source> named_files_;
};

}  // namespace herald::sweep
