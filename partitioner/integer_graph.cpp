#include "herald/partitioner/integer_graph.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <tuple>

namespace herald::partitioner {
namespace {

/// Scaled weights add up to about this, and there are at most this many, so every sum stays far below 2^31.
constexpr std::size_t weight_budget = std::size_t{1} << 27U;

/// Whole numbers of at least 1, in nearly the proportions of `weights`.
std::vector<idx_t> scale(const std::vector<double>& weights) {
    if (weights.size() > weight_budget) throw std::invalid_argument("the graph is too large to partition");
    double largest = 0;
    for (const double weight : weights) {
        if (!std::isfinite(weight) || weight < 0) throw std::invalid_argument("a weight is negative or not finite");
        largest = std::max(largest, weight);
    }
    std::vector<idx_t> scaled(weights.size(), 1);
    if (largest == 0) return scaled;

    double total = 0;
    for (const double weight : weights) total += weight / largest;
    for (std::size_t i = 0; i < weights.size(); ++i) {
        scaled[i] = std::max<idx_t>(1, static_cast<idx_t>(weights[i] / largest / total * weight_budget));
    }
    return scaled;
}

struct Arc {
    std::uint32_t from;
    std::uint32_t to;
    idx_t traffic;
};

/// Both directions of each edge that is no loop, sorted by their ends.
std::vector<Arc> sorted_arcs(const Graph& graph) {
    std::vector<double> weights;
    weights.reserve(graph.edges.size());
    for (const Edge& edge : graph.edges) {
        if (std::max(edge.a, edge.b) >= graph.weights.size()) throw std::invalid_argument("an edge ends at no node");
        weights.push_back(edge.a == edge.b ? 0 : edge.weight);
    }
    const std::vector<idx_t> traffic = scale(weights);

    std::vector<Arc> arcs;
    arcs.reserve(2 * graph.edges.size());
    for (std::size_t i = 0; i < graph.edges.size(); ++i) {
        const Edge& edge = graph.edges[i];
        if (edge.a == edge.b) continue;
        arcs.push_back({edge.a, edge.b, traffic[i]});
        arcs.push_back({edge.b, edge.a, traffic[i]});
    }
    std::sort(arcs.begin(), arcs.end(),
              [](const Arc& x, const Arc& y) { return x.from != y.from ? x.from < y.from : x.to < y.to; });
    return arcs;
}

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

IntegerGraph to_integers(const Graph& graph) {
    IntegerGraph result;
    result.weights = scale(graph.weights);
    result.origins.resize(result.size());
    std::iota(result.origins.begin(), result.origins.end(), 0);

    result.first.resize(result.size() + 1);
    const std::vector<Arc> arcs = sorted_arcs(graph);
    for (std::size_t i = 0; i < arcs.size(); ++i) {
        if (i > 0 && arcs[i].from == arcs[i - 1].from && arcs[i].to == arcs[i - 1].to) {
            result.traffic.back() += arcs[i].traffic;
            continue;
        }
        ++result.first[arcs[i].from + 1];
        result.neighbours.push_back(static_cast<idx_t>(arcs[i].to));
        result.traffic.push_back(arcs[i].traffic);
    }
    std::partial_sum(result.first.begin(), result.first.end(), result.first.begin());
    return result;
}

IntegerGraph subgraph(const IntegerGraph& graph, const std::vector<idx_t>& sides, idx_t side) {
    std::vector<idx_t> new_index(graph.size());
    idx_t kept = 0;
    for (std::size_t node = 0; node < graph.size(); ++node) {
        if (sides[node] == side) new_index[node] = kept++;
    }

    IntegerGraph result;
    for (std::size_t node = 0; node < graph.size(); ++node) {
        if (sides[node] != side) continue;
        result.origins.push_back(graph.origins[node]);
        result.weights.push_back(graph.weights[node]);
        for (idx_t arc = graph.first[node]; arc < graph.first[node + 1]; ++arc) {
            if (sides[graph.neighbours[arc]] != side) continue;
            result.neighbours.push_back(new_index[graph.neighbours[arc]]);
            result.traffic.push_back(graph.traffic[arc]);
        }
        result.first.push_back(static_cast<idx_t>(result.neighbours.size()));
    }
    return result;
}

void rebalance(const IntegerGraph& graph, std::uint32_t parts, double slack, Assignment& assignment) {
    Balancer(graph, parts, assignment).run(slack);
}

}  // namespace herald::partitioner
