#pragma once

#include <string>
#include <vector>

#include "herald/support/table.h"
#include "herald/tools/placement/lookahead.h"
#include "herald/tools/placement/quality.h"

namespace herald::placement {

/// What `herald partition` says of an assignment.
class PartitionReport {
  public:
    /// `seconds` is how long the assignment took to make.
    PartitionReport(const Topology& topology, const LoadEstimate& expected_load, const PlacementOptions& options,
                    const Assignment& assignment, std::uint32_t parts, double seconds);

    /// Returns the report's fields of an assignment file. The arguments are the paths of `--weights` and
    /// `--cost-model`, or empty.
    [[nodiscard]] std::vector<NamedCell> fields(const std::string& weights, const std::string& cost_model) const;
    /// Returns a row for each part.
    [[nodiscard]] Table table() const;
    /// Returns the whole report for a terminal.
    [[nodiscard]] std::string text() const;

  private:
    [[nodiscard]] double cut_link_share() const;

    PlacementOptions options_;
    Quality quality_;
    Lookahead lookahead_;
    double seconds_;
    std::vector<std::uint64_t> nodes_;  ///< By part, with the stations.
    std::vector<std::uint64_t> stations_;
};

/// Adds a line to `notes` if no partition can balance the load: there is none, or one node has more than a part's
/// share.
void note_limits(const Topology& topology, const LoadEstimate& expected_load, std::uint32_t parts,
                 std::vector<std::string>& notes);

}  // namespace herald::placement
