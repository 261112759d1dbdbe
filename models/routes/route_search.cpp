#include "herald/models/routes/route_search.h"

#include <algorithm>
#include <limits>

namespace herald::routes {

RouteSearch::RouteSearch(const FibreMap& map) : map_(map), least_hop_{std::numeric_limits<std::uint64_t>::max(), 1} {
    for (std::uint32_t router = 0; router < map.routers(); ++router) {
        for (const FibreMap::Hop& hop : map.hops_from(router)) {
            least_hop_.millimetres = std::min(least_hop_.millimetres, hop.millimetres);
        }
    }
    for (Front& front : fronts_) front.labels.resize(map.routers());
}

void RouteSearch::start(std::uint32_t from, std::uint32_t to) {
    ++search_;
    best_.reset();
    const auto begin = [this](Front& front, std::uint32_t router) {
        front.labels[router] = {search_, RouteCost{}, router, 0};
        front.labelled.assign(1, router);
        front.heap.clear();
        front.heap.push({RouteCost{}, router});
        front.work = 0;
    };
    begin(fronts_[0], from);
    begin(fronts_[1], to);
}

/// Going on where it is cheaper spares most of a network that has hubs.
bool RouteSearch::run(std::size_t limit) {
    const auto work_after_step = [this](const Front& front) { return front.work + map_.degree(front.heap[0].router); };
    auto& [forward, backward] = fronts_;
    while (!forward.heap.empty() && !backward.heap.empty()) {
        if (nothing_beats_best(forward.heap[0].cost, backward.heap[0].cost)) break;
        if (work() >= limit) return false;
        const bool forwards = work_after_step(forward) <= work_after_step(backward);
        if (!(forwards ? advance(forward, backward) : advance(backward, forward))) break;
    }
    return true;
}

/// A way that has not been found passes a router that waits in each front, and at least a hop between the two.
bool RouteSearch::nothing_beats_best(RouteCost from_one, RouteCost from_other) const {
    return best_ && best_->cost <= from_one + least_hop_ + from_other;
}

/// Returns false if the search is over.
bool RouteSearch::advance(Front& front, const Front& other) {
    const Reached from = front.heap.pop();
    if (front.labels[from.router].cost < from.cost) return true;

    ++step_;
    const std::span<const FibreMap::Hop> hops = map_.hops_from(from.router);
    front.work += hops.size();
    // The hops of a hub that lead into the other front may end the search, and are found faster from there.
    if (hops.size() > 4 * other.labelled.size()) {
        for (const std::uint32_t router : other.labelled) {
            const std::span<const FibreMap::Hop> back = map_.hops_from(router);
            auto hop = std::ranges::lower_bound(back, from.router, {}, &FibreMap::Hop::to);
            for (; hop != back.end() && hop->to == from.router; ++hop) {
                try_hop(front, other, from, {router, hop->link, hop->millimetres});
            }
        }
        const RouteCost next = from.cost + least_hop_;
        const RouteCost nearest = front.heap.empty() ? next : std::min(next, front.heap[0].cost);
        if (nothing_beats_best(nearest, other.heap[0].cost)) return false;
    }
    for (const FibreMap::Hop& hop : hops) try_hop(front, other, from, hop);
    return true;
}

inline void RouteSearch::try_hop(Front& front, const Front& other, const Reached& from, const FibreMap::Hop& hop) {
    const RouteCost cost = from.cost + RouteCost{hop.millimetres, 1};
    Label& label = front.labels[hop.to];
    if (label.search == search_ && label.cost <= cost) return;

    // Of the meetings of one step that cost the same, the one over the first link stands.
    const Label& rest = other.labels[hop.to];
    if (rest.search == search_) {
        const RouteCost whole = cost + rest.cost;
        if (!best_ || whole < best_->cost || (whole == best_->cost && best_->step == step_ && hop.link < best_->link)) {
            best_ = Meeting{{whole, hop.to}, step_, hop.link};
        }
    } else if (nothing_beats_best(cost, other.heap[0].cost)) {
        return;
    }
    if (label.search != search_) front.labelled.push_back(hop.to);
    label = {search_, cost, from.router, hop.link};
    front.heap.push({cost, hop.to});
}

std::vector<Reached> RouteSearch::rim(std::size_t end) const {
    std::vector<Reached> rim;
    for (std::size_t index = 0; index < fronts_[end].heap.size(); ++index) {
        const Reached waiting = fronts_[end].heap[index];
        if (fronts_[end].labels[waiting.router].cost == waiting.cost) rim.push_back(waiting);
    }
    return rim;
}

Path RouteSearch::answer() const { return best_ ? extended({{NodeId{best_->router}}, {}}) : Path{}; }

Path RouteSearch::extended(Path middle) const {
    Path& path = middle;
    for (const Front& front : fronts_) {
        std::reverse(path.routers.begin(), path.routers.end());
        std::reverse(path.links.begin(), path.links.end());
        const Label* label = &front.labels[index_of(path.routers.back())];
        for (; label->cost.hops > 0; label = &front.labels[label->previous]) {
            path.routers.push_back(NodeId{label->previous});
            path.links.push_back(label->link);
        }
    }
    return middle;
}

}  // namespace herald::routes
