#include "herald/models/repeater/routing.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "herald/models/repeater/nesting.h"

namespace herald::repeater {

Routing::Routing(const Network& network) : first_hop_(network.routers.size() + 1), hops_(2 * network.links.size()) {
    for (const LinkSpec& link : network.links) {
        for (const Arm& arm : link.arms) ++first_hop_[index_of(arm.router) + 1];
    }
    std::partial_sum(first_hop_.begin(), first_hop_.end(), first_hop_.begin());

    std::vector<std::uint32_t> next_hop = first_hop_;
    for (std::uint32_t link = 0; link < network.links.size(); ++link) {
        const auto& [a, b] = network.links[link].arms;
        // Whole numbers add up to the same sum in any order, so equal ways really tie.
        const auto millimetres = static_cast<std::uint64_t>(std::llround((a.length + b.length) * 1e3));
        hops_[next_hop[index_of(a.router)]++] = {index_of(b.router), link, millimetres};
        hops_[next_hop[index_of(b.router)]++] = {index_of(a.router), link, millimetres};
    }
    for (Front& front : fronts_) front.labels.resize(network.routers.size());
}

std::span<const Routing::Hop> Routing::hops_from(std::uint32_t router) const {
    return std::span(hops_).subspan(first_hop_[router], first_hop_[router + 1] - first_hop_[router]);
}

Path Routing::shortest_path(NodeId from, NodeId to) {
    if (from == to) return {{from}, {}};
    ++search_;
    const auto start = [this](Front& front, std::uint32_t router) {
        front.labels[router] = {search_, Cost{}, router, 0};
        front.heap.assign(1, {Cost{}, router});
        front.work = 0;
    };
    auto& [forward, backward] = fronts_;
    start(forward, index_of(from));
    start(backward, index_of(to));

    // Searching from both ends, and always where it is cheaper, spares most of a network that has hubs.
    const auto work_after_step = [this](const Front& front) {
        return front.work + hops_from(front.heap.front().router).size();
    };
    std::optional<Meeting> best;
    while (!forward.heap.empty() && !backward.heap.empty()) {
        if (best && best->cost <= forward.heap.front().cost + backward.heap.front().cost) break;
        if (work_after_step(forward) <= work_after_step(backward)) {
            advance(forward, backward, best);
        } else {
            advance(backward, forward, best);
        }
    }
    return best ? path_through(best->router) : Path{};
}

void Routing::advance(Front& front, const Front& other, std::optional<Meeting>& best) {
    std::pop_heap(front.heap.begin(), front.heap.end(), std::greater{});
    const auto [cost, router] = front.heap.back();
    front.heap.pop_back();
    if (front.labels[router].cost < cost) return;

    front.work += hops_from(router).size();
    for (const Hop& hop : hops_from(router)) {
        const Cost reached = cost + Cost{hop.millimetres, 1};
        Label& label = front.labels[hop.to];
        if (label.search == search_ && label.cost <= reached) continue;
        label = {search_, reached, router, hop.link};
        front.heap.push_back({reached, hop.to});
        std::push_heap(front.heap.begin(), front.heap.end(), std::greater{});

        const Label& rest = other.labels[hop.to];
        if (rest.search == search_ && (!best || reached + rest.cost < best->cost)) {
            best = Meeting{reached + rest.cost, hop.to};
        }
    }
}

Path Routing::path_through(std::uint32_t router) const {
    Path path{{NodeId{router}}, {}};
    const auto walk_to_end = [&](const Front& front) {
        for (const Label* label = &front.labels[router]; label->cost.hops > 0; label = &front.labels[label->previous]) {
            path.routers.push_back(NodeId{label->previous});
            path.links.push_back(label->link);
        }
    };
    walk_to_end(fronts_[0]);
    std::reverse(path.routers.begin(), path.routers.end());
    std::reverse(path.links.begin(), path.links.end());
    walk_to_end(fronts_[1]);
    return path;
}

std::optional<std::uint32_t> Routing::link_between(NodeId a, NodeId b) const {
    if (hops_from(index_of(b)).size() < hops_from(index_of(a)).size()) std::swap(a, b);
    const Hop* shortest = nullptr;
    for (const Hop& hop : hops_from(index_of(a))) {
        if (hop.to == index_of(b) && (shortest == nullptr || hop.millimetres < shortest->millimetres)) shortest = &hop;
    }
    if (shortest == nullptr) return std::nullopt;
    return shortest->link;
}

std::optional<std::pair<NodeId, NodeId>> missing_channel(const Network& network, const Path& path) {
    if (network.classical.complete() || path.links.empty()) return std::nullopt;

    std::optional<std::pair<NodeId, NodeId>> missing;
    const auto need = [&](std::uint32_t here, std::uint32_t there) {
        const NodeId a = path.routers[here];
        const NodeId b = path.routers[there];
        if (!missing && !network.classical.delay(a, b)) missing.emplace(a, b);
        if (!missing && !network.classical.delay(b, a)) missing.emplace(b, a);
    };
    const auto last = static_cast<std::uint32_t>(path.links.size());
    for (std::uint32_t position = 0; position < last; ++position) need(position, position + 1);
    for (std::uint32_t position = 1; position < last; ++position) {
        const SwapPartners partners = swap_partners(position, last);
        need(position, partners.before);
        need(position, partners.after);
    }
    need(0, last);
    return missing;
}

}  // namespace herald::repeater
