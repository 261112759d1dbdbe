#pragma once

#include <cstdint>
#include <vector>

#include "herald/partitioner/anneal.h"

/// The measures that annealing can minimise. Each keeps its own copy of what it is given.
namespace herald::partitioner {

/// Nodes in the order in which a flow passes them.
using Route = std::vector<std::uint32_t>;

/// The number of routes whose nodes are not all in one part. With a route for each link, the number of cut links.
class CutRoutes final : public Energy {
  public:
    CutRoutes(const std::vector<Route>& routes, Assignment start, std::uint32_t parts);

    [[nodiscard]] double value() const override { return static_cast<double>(cut_routes_); }

  private:
    void moved(std::uint32_t node, std::uint32_t from, std::uint32_t to) override;
    void count(std::uint32_t hop, int change);

    std::vector<std::uint32_t> route_of_;  ///< By hop.
    std::vector<std::int32_t> cut_hops_;   ///< By route.
    std::int64_t cut_routes_ = 0;
};

/// The weights of the parts, as shares of the mean part's.
class PartLoads {
  public:
    PartLoads(std::vector<double> weights, const Assignment& assignment, std::uint32_t parts);

    void move(std::uint32_t node, std::uint32_t from, std::uint32_t to);

    [[nodiscard]] double operator[](std::uint32_t part) const { return loads_[part]; }
    /// Returns the square of the loads' coefficient of variation, or 0 if nothing has any weight.
    [[nodiscard]] double variance() const;

  private:
    std::vector<double> weights_;
    std::vector<double> loads_;
    double squares_ = 0;  ///< Of the distances from the mean.
};

/// The coefficient of variation of the parts' weights.
class Spread final : public Energy {
  public:
    Spread(std::vector<double> weights, Assignment start, std::uint32_t parts);

    [[nodiscard]] double value() const override;

  private:
    void moved(std::uint32_t node, std::uint32_t from, std::uint32_t to) override { loads_.move(node, from, to); }

    PartLoads loads_;
};

/// The share of the traffic that is cut, plus `stiffness` times the square of the parts' coefficient of variation.
class BalancedCut final : public Energy {
  public:
    BalancedCut(const Graph& graph, double stiffness, Assignment start, std::uint32_t parts);

    [[nodiscard]] double value() const override { return cut_ + stiffness_ * loads_.variance(); }

  private:
    void moved(std::uint32_t node, std::uint32_t from, std::uint32_t to) override;

    PartLoads loads_;
    double stiffness_;
    std::vector<double> shares_;  ///< By edge.
    double cut_ = 0;
};

/// The cost of synchronisation. The parts meet at one barrier in each window, and the window is the shortest that any
/// cut edge allows.
struct Barriers {
    double cost = 0;  ///< Of one barrier, in the unit of the graph's weights.
    double longest_window = std::numeric_limits<double>::infinity();
};

/// Returns what a unit of simulated time costs: the weight of the heaviest part, plus that of all cut edges, plus the
/// cost of the barriers.
double running_time(const Graph& graph, const Barriers& barriers, const Assignment& assignment, std::uint32_t parts);

/// `running_time`, plus `smoothing` times the standard deviation of the parts' weights. Without that term a move would
/// seem to change nothing unless it touched the heaviest part.
class RunningTime final : public Energy {
  public:
    RunningTime(const Graph& graph, const Barriers& barriers, double smoothing, Assignment start, std::uint32_t parts);

    [[nodiscard]] double value() const override;

  private:
    /// Numbers that change one at a time, and the largest of them.
    class MaxTree {
      public:
        explicit MaxTree(std::size_t size) : tree_(2 * size) {}

        void set(std::size_t index, double number);
        [[nodiscard]] double get() const { return tree_[1]; }

      private:
        std::vector<double> tree_;
    };

    struct EdgeCost {
        double weight;
        std::uint32_t level;  ///< Of its window, among the different ones.
    };

    void moved(std::uint32_t node, std::uint32_t from, std::uint32_t to) override;
    void count(std::uint32_t edge, int change);

    Barriers barriers_;
    double smoothing_;
    double mean_load_;
    PartLoads loads_;
    MaxTree heaviest_;
    std::vector<EdgeCost> edge_costs_;
    double cut_ = 0;
    std::vector<double> windows_;          ///< By level, rising. The last is the longest that there can be.
    std::vector<std::int32_t> cut_edges_;  ///< By level.
    MaxTree barrier_rate_;                 ///< By level; 0 where nothing is cut.
};

}  // namespace herald::partitioner
