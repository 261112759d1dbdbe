#pragma once

#include <optional>
#include <string>
#include <vector>

#include "herald/support/table.h"
#include "herald/tools/placement/lookahead.h"
#include "herald/tools/placement/placement_graph.h"

namespace herald::placement {

/// How evenly something is shared. Empty parts count.
struct Balance {
    std::vector<double> by_part;
    double cv = 0;             ///< The standard deviation of the population, over the mean. 0 with nothing to share.
    double max_over_mean = 1;  ///< 1 with nothing to share.
};

/// How well an assignment balances the work, and how much it cuts.
struct Quality {
    Balance load;
    Balance memories;
    std::optional<double> memory_cv;  ///< Nothing if no memory is used.
    double max_over_mean = 1;         ///< Of the memories, or with none of the load.

    std::uint64_t cut_channels = 0;  ///< Quantum channels whose ends are apart.
    std::uint64_t flows = 0;
    std::uint64_t cut_flows = 0;  ///< Those whose routers are not all in one part.
    std::uint64_t links = 0;
    std::uint64_t cut_links = 0;   ///< Those whose routers are apart, wherever their stations are.
    double cut_traffic_share = 0;  ///< Of the traffic on all channels.
};

/// Measures `assignment`, whose values must all be below `parts`.
Quality quality_of(const Topology& topology, const LoadEstimate& expected_load, const Assignment& assignment,
                   std::uint32_t parts);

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
