#pragma once

#include <cstdint>
#include <span>
#include <utility>

#include "herald/partitioner/graph.h"

namespace herald::partitioner {

/// An assignment, and a measure of it that is to be made small. A move costs in proportion to the node's edges.
class Energy {
  public:
    Energy(Assignment start, std::uint32_t parts, std::span<const Edge> edges)
        : assignment_(std::move(start)), parts_(parts), adjacency_(assignment_.size(), edges) {}
    Energy(const Energy&) = delete;
    Energy& operator=(const Energy&) = delete;
    virtual ~Energy() = default;

    /// Returns the measure of the present assignment. Less is better.
    [[nodiscard]] virtual double value() const = 0;

    /// Moves `node` to the part `to`, and updates the measure.
    void move(std::uint32_t node, std::uint32_t to) {
        const std::uint32_t from = std::exchange(assignment_[node], to);
        if (from != to) moved(node, from, to);
    }

    [[nodiscard]] const Assignment& assignment() const { return assignment_; }
    [[nodiscard]] std::uint32_t parts() const { return parts_; }
    /// Returns the edges that the measure depends on.
    [[nodiscard]] const Adjacency& adjacency() const { return adjacency_; }

  protected:
    /// Calls `visit(edge, change)` for each edge that the move has added to the cut (+1) or taken out of it (-1).
    template <class Visit>
    void for_each_change(std::uint32_t node, std::uint32_t from, std::uint32_t to, const Visit& visit) const {
        for (const Adjacency::Arc& arc : adjacency_[node]) {
            const std::uint32_t other = assignment_[arc.to];
            if (other == from || other == to) visit(arc.edge, other == from ? 1 : -1);
        }
    }

    [[nodiscard]] bool is_cut(const Edge& edge) const { return assignment_[edge.a] != assignment_[edge.b]; }

  private:
    /// Updates the measure. The assignment already has `node` in the part `to`.
    virtual void moved(std::uint32_t node, std::uint32_t from, std::uint32_t to) = 0;

    Assignment assignment_;
    std::uint32_t parts_;
    Adjacency adjacency_;
};

/// The settings of one run of `anneal`.
struct Schedule {
    enum class Step : std::uint8_t {
        move,  ///< One node goes to another part.
        swap,  ///< Two nodes trade parts, so that each part keeps its number of nodes.
        either,
    };

    Step step = Step::move;
    std::uint64_t steps_per_node = 1000;  ///< Fewer are made in a large graph, so that any takes under a second or so.
    double start_temperature = 0.5;       ///< The first temperature, as a share of the usual step uphill.
    std::uint64_t seed = 0;
};

/// Runs simulated annealing with geometric cooling, and returns the best assignment that it met, which may be the
/// first. It never takes a part's last node. The same arguments give the same answer.
Assignment anneal(Energy& energy, const Schedule& schedule);

}  // namespace herald::partitioner
