#pragma once

#include <string>
#include <vector>

#include "herald/support/table.h"
#include "herald/tools/driver/lookahead.h"
#include "herald/tools/placement/quality.h"

namespace herald::placement {

/// What `herald partition` says of an assignment.
class PartitionReport {
  public:
    /// `options` must outlive the report.
    PartitionReport(const Topology& topology, const LoadEstimate& expected_load, const RunOptions& options,
                    const Assignment& assignment, std::uint32_t parts, double seconds);

    /// `weights` is where the load came from, or empty if it is the estimate.
    [[nodiscard]] std::vector<NamedCell> fields(const std::string& weights) const;
    /// A row for each part.
    [[nodiscard]] Table table() const;
    [[nodiscard]] std::string text() const;

  private:
    [[nodiscard]] double cut_link_share() const;

    const RunOptions& options_;
    Quality quality_;
    Lookahead lookahead_;
    double seconds_;
    std::vector<std::uint64_t> nodes_;  ///< By part, with the stations.
    std::vector<std::uint64_t> stations_;
};

}  // namespace herald::placement
