#include "herald/partitioner/balance.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <tuple>

namespace herald::partitioner {
namespace {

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
    void run(double slack) {
        const auto total = static_cast<double>(std::accumulate(loads_.begin(), loads_.end(), std::int64_t{0}));
        // A tenth of the slack is left for what rounding has done to the weights.
        const auto limit = static_cast<std::int64_t>((1 + 0.9 * slack) * total / static_cast<double>(loads_.size()));
        while (true) {
            const std::uint32_t heaviest = part_at(std::max_element(loads_.begin(), loads_.end()));
            if (loads_[heaviest] <= limit || !relieve(heaviest, limit)) return;
        }
    }

  private:
    struct Move {
        double price;  ///< The growth of the cut, for each unit by which the heavier of the two parts gets lighter.
        std::uint32_t node;
        std::uint32_t to;

        friend bool operator>(const Move& a, const Move& b) {
            return std::tie(a.price, a.node, a.to) > std::tie(b.price, b.node, b.to);
        }
    };

    [[nodiscard]] std::uint32_t part_at(std::vector<std::int64_t>::const_iterator load) const {
        return static_cast<std::uint32_t>(load - loads_.begin());
    }

    /// Makes the cheapest moves out of `from` until it is within `limit`. Returns whether there was any.
    bool relieve(std::uint32_t from, std::int64_t limit) {
        find_lightest();
        heap_.clear();
        for (const std::uint32_t node : members_[from]) offer(node);
        bool moved = false;
        while (!heap_.empty() && loads_[from] > limit) {
            std::pop_heap(heap_.begin(), heap_.end(), std::greater{});
            const Move listed = heap_.back();
            heap_.pop_back();
            if (assignment_[listed.node] != from) continue;
            const std::optional<Move> move = best_move(listed.node);
            if (move && move->price > listed.price) {
                offer(listed.node);
            } else if (move) {
                apply(*move);
                moved = true;
            }
        }
        std::erase_if(members_[from], [&](std::uint32_t node) { return assignment_[node] != from; });
        return moved;
    }

    void find_lightest() { lightest_ = part_at(std::min_element(loads_.begin(), loads_.end())); }

    void offer(std::uint32_t node) {
        const std::optional<Move> move = best_move(node);
        if (!move) return;
        heap_.push_back(*move);
        std::push_heap(heap_.begin(), heap_.end(), std::greater{});
    }

    /// A node may go to the lightest part, or to one that it has an edge to.
    std::optional<Move> best_move(std::uint32_t node) {
        const std::uint32_t from = assignment_[node];
        targets_.assign(1, lightest_);
        for (idx_t arc = graph_.first[node]; arc < graph_.first[node + 1]; ++arc) {
            targets_.push_back(assignment_[graph_.neighbours[arc]]);
            pull_[targets_.back()] += graph_.traffic[arc];
        }
        std::optional<Move> best;
        const std::int64_t weight = graph_.weights[node];
        for (const std::uint32_t to : targets_) {
            const std::int64_t relief = std::min(weight, loads_[from] - loads_[to] - weight);
            if (relief <= 0) continue;
            const double price = static_cast<double>(pull_[from] - pull_[to]) / static_cast<double>(relief);
            if (!best || price < best->price) best = Move{price, node, to};
        }
        for (const std::uint32_t part : targets_) pull_[part] = 0;
        return best;
    }

    void apply(const Move& move) {
        const std::uint32_t from = assignment_[move.node];
        members_[move.to].push_back(move.node);
        loads_[from] -= graph_.weights[move.node];
        loads_[move.to] += graph_.weights[move.node];
        assignment_[move.node] = move.to;
        if (move.to == lightest_) find_lightest();

        // The neighbours that stay behind are now cheaper to move. To a hub one edge makes little difference.
        constexpr idx_t most_edges = 64;
        for (idx_t arc = graph_.first[move.node]; arc < graph_.first[move.node + 1]; ++arc) {
            const auto other = static_cast<std::uint32_t>(graph_.neighbours[arc]);
            if (assignment_[other] == from && graph_.first[other + 1] - graph_.first[other] <= most_edges) offer(other);
        }
    }

    const IntegerGraph& graph_;
    Assignment& assignment_;
    std::vector<std::int64_t> loads_;
    std::uint32_t lightest_ = 0;
    std::vector<std::vector<std::uint32_t>> members_;
    std::vector<Move> heap_;          ///< Moves at the prices that they had when they were listed.
    std::vector<std::int64_t> pull_;  ///< The traffic from the node in hand to each part; all zero between nodes.
    std::vector<std::uint32_t> targets_;
};

}  // namespace

void rebalance(const IntegerGraph& graph, std::uint32_t parts, double slack, Assignment& assignment) {
    Balancer(graph, parts, assignment).run(slack);
}

}  // namespace herald::partitioner
