#include "herald/partitioner/balance.h"

#include <algorithm>
#include <numeric>
#include <optional>

namespace herald::partitioner {
namespace {

constexpr double tolerance = 1.009;

class Balancer {
  public:
    Balancer(const IntegerGraph& graph, std::uint32_t parts, Assignment& assignment)
        : graph_(graph), assignment_(assignment), loads_(parts), members_(parts), pull_(parts) {
        for (std::uint32_t node = 0; node < graph.size(); ++node) {
            loads_[assignment[node]] += graph.weights[node];
            members_[assignment[node]].push_back(node);
        }
    }

    /// Each move lowers the sum of the squared loads, so this ends.
    void run() {
        const auto total = static_cast<double>(std::accumulate(loads_.begin(), loads_.end(), std::int64_t{0}));
        const double limit = tolerance * total / static_cast<double>(loads_.size());
        while (true) {
            const std::uint32_t heaviest = part_at(std::max_element(loads_.begin(), loads_.end()));
            if (static_cast<double>(loads_[heaviest]) <= limit) return;
            const std::optional<Move> move = best_move(heaviest);
            if (!move) return;
            apply(*move);
        }
    }

  private:
    struct Move {
        std::uint32_t node;
        std::uint32_t to;
        double price;  ///< The growth of the cut, for each unit by which the heavier of the two parts gets lighter.
    };

    [[nodiscard]] std::uint32_t part_at(std::vector<std::int64_t>::const_iterator load) const {
        return static_cast<std::uint32_t>(load - loads_.begin());
    }

    /// A node may go to the lightest part, or to one that it has an edge to.
    std::optional<Move> best_move(std::uint32_t from) {
        const std::uint32_t lightest = part_at(std::min_element(loads_.begin(), loads_.end()));
        std::optional<Move> best;
        std::vector<std::uint32_t> targets;
        for (const std::uint32_t node : members_[from]) {
            targets.assign(1, lightest);
            for (idx_t arc = graph_.first[node]; arc < graph_.first[node + 1]; ++arc) {
                targets.push_back(assignment_[graph_.neighbours[arc]]);
                pull_[targets.back()] += graph_.traffic[arc];
            }
            const std::int64_t weight = graph_.weights[node];
            for (const std::uint32_t to : targets) {
                const std::int64_t relief = std::min(weight, loads_[from] - loads_[to] - weight);
                if (relief <= 0) continue;
                const double price = static_cast<double>(pull_[from] - pull_[to]) / static_cast<double>(relief);
                if (!best || price < best->price) best = Move{node, to, price};
            }
            for (const std::uint32_t part : targets) pull_[part] = 0;
        }
        return best;
    }

    void apply(const Move& move) {
        const std::uint32_t from = assignment_[move.node];
        std::erase(members_[from], move.node);
        members_[move.to].push_back(move.node);
        loads_[from] -= graph_.weights[move.node];
        loads_[move.to] += graph_.weights[move.node];
        assignment_[move.node] = move.to;
    }

    const IntegerGraph& graph_;
    Assignment& assignment_;
    std::vector<std::int64_t> loads_;
    std::vector<std::vector<std::uint32_t>> members_;
    std::vector<std::int64_t> pull_;  ///< The traffic from the node in hand to each part; all zero between nodes.
};

}  // namespace

void relieve_heaviest_parts(const IntegerGraph& graph, std::uint32_t parts, Assignment& assignment) {
    Balancer(graph, parts, assignment).run();
}

}  // namespace herald::partitioner
