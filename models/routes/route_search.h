#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "herald/models/routes/fibre_map.h"

namespace herald::routes {

/// The cost of a path. Costs compare by fibre length first, and then by hops.
struct RouteCost {
    std::uint64_t millimetres = 0;
    std::uint32_t hops = 0;

    friend bool operator==(RouteCost, RouteCost) = default;
    friend bool operator<(RouteCost a, RouteCost b) {
        return a.millimetres != b.millimetres ? a.millimetres < b.millimetres : a.hops < b.hops;
    }
    friend bool operator<=(RouteCost a, RouteCost b) { return !(b < a); }
    friend RouteCost operator+(RouteCost a, RouteCost b) { return {a.millimetres + b.millimetres, a.hops + b.hops}; }
};

/// A router, and the cost of a path to it.
struct Reached {
    RouteCost cost;
    std::uint32_t router = 0;
};

/// A priority queue of routers: the cheapest comes first, and of equals the lowest. So ties do not depend on how a heap
/// is arranged.
class ReachedQueue {
  public:
    [[nodiscard]] bool empty() const { return keys_.empty(); }
    [[nodiscard]] std::size_t size() const { return keys_.size(); }
    /// The first is at 0, and the others are in no order.
    [[nodiscard]] Reached operator[](std::size_t index) const {
        const auto low = static_cast<std::uint64_t>(keys_[index]);
        return {{static_cast<std::uint64_t>(keys_[index] >> 64U), static_cast<std::uint32_t>(low >> 32U)},
                static_cast<std::uint32_t>(low)};
    }

    void clear() { keys_.clear(); }
    void push(const Reached& reached) {
        keys_.push_back(Key{reached.cost.millimetres} << 64U | std::uint64_t{reached.cost.hops} << 32U |
                        reached.router);
        std::push_heap(keys_.begin(), keys_.end(), std::greater{});
    }
    Reached pop() {
        const Reached first = (*this)[0];
        std::pop_heap(keys_.begin(), keys_.end(), std::greater{});
        keys_.pop_back();
        return first;
    }

  private:
    __extension__ using Key = unsigned __int128;
    std::vector<Key> keys_;
};

/// Dijkstra's search from both ends of a route. The order of its steps decides between ways that cost the same, so
/// results depend on it.
class RouteSearch {
  public:
    /// `map` must outlive this.
    explicit RouteSearch(const FibreMap& map);

    /// Begins a new search between two different routers.
    void start(std::uint32_t from, std::uint32_t to);

    /// Continues the search. Returns true once it has the answer, or false once `work` has reached `limit`.
    bool run(std::size_t limit);

    /// The hops that have been tried since `start`.
    [[nodiscard]] std::size_t work() const { return fronts_[0].work + fronts_[1].work; }
    [[nodiscard]] bool fronts_have_met() const { return best_.has_value(); }
    /// The routers that the front from `from` (0) or from `to` (1) has reached and not yet left.
    [[nodiscard]] std::vector<Reached> rim(std::size_t end) const;

    /// The shortest path, once `run` has returned true. It is empty if there is none.
    [[nodiscard]] Path answer() const;
    /// Extends `middle`, which leads from a router of the first front to one of the second, to the two ends of the
    /// search.
    [[nodiscard]] Path extended(Path middle) const;

  private:
    /// The best known way from one end of the search to a router.
    struct Label {
        std::uint64_t search = 0;  ///< Labels of earlier searches count as absent.
        RouteCost cost;
        std::uint32_t previous = 0;
        std::uint32_t link = 0;
    };

    struct Front {
        std::vector<Label> labels;
        std::vector<std::uint32_t> labelled;
        ReachedQueue heap;
        std::size_t work = 0;
    };

    /// The best known router that both fronts have reached, and the step and the link by which the second did.
    struct Meeting : Reached {
        std::size_t step = 0;
        std::uint32_t link = 0;
    };

    [[nodiscard]] bool nothing_beats_best(RouteCost from_one, RouteCost from_other) const;
    bool advance(Front& front, const Front& other);
    void try_hop(Front& front, const Front& other, const Reached& from, const FibreMap::Hop& hop);

    const FibreMap& map_;
    RouteCost least_hop_;
    std::array<Front, 2> fronts_;
    std::optional<Meeting> best_;
    std::uint64_t search_ = 0;
    std::size_t step_ = 0;
};

}  // namespace herald::routes
