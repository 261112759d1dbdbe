#include "herald/models/routes/contraction_hierarchy.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace herald::routes {

bool ContractionHierarchy::Distance::relax(const Distance& other) {
    if (cost <= other.cost) {
        tied = tied || cost == other.cost;
        return false;
    }
    *this = other;
    return true;
}

class ContractionHierarchy::Builder {
  public:
    explicit Builder(const FibreMap& map) : degrees_(map.routers()) {
        made_.ranks_.assign(map.routers(), still_in);
        made_.upward_.resize(map.routers());
        for (std::uint32_t router = 0; router < map.routers(); ++router) {
            for (const FibreMap::Hop& hop : map.hops_from(router)) {
                if (hop.to < router || map.hop_between(router, hop.to) != &hop) continue;
                offer({{{hop.millimetres, 1}}, {router, hop.to}, {hop.link, hop.link}});
            }
        }
        most_arcs_ = 3 * made_.arcs_.size();
        work_left_ = 32 * static_cast<std::int64_t>(made_.arcs_.size());
    }

    /// A round takes out routers that have no more arcs than their neighbours, but no two neighbours. That keeps both
    /// the arcs and the climbs few.
    std::optional<ContractionHierarchy> build() && {
        std::vector<std::uint32_t> left(degrees_.size());
        std::iota(left.begin(), left.end(), 0);
        std::vector<std::uint32_t> rests_in(degrees_.size());
        for (std::uint32_t round = 1; !left.empty(); ++round) {
            for (const std::uint32_t router : left) {
                --work_left_;
                if (rests_in[router] == round || !has_fewest_arcs(router)) continue;
                work_left_ -= std::int64_t{degrees_[router]} * degrees_[router] / 2;
                if (work_left_ < 0 || made_.arcs_.size() > most_arcs_) return std::nullopt;
                contract(router);
                for (const std::uint32_t arc : made_.upward_[router]) rests_in[made_.arcs_[arc].beyond(router)] = round;
            }
            std::erase_if(left, [this](std::uint32_t router) { return made_.ranks_[router] != still_in; });
        }
        for (std::vector<Label>& labels : made_.labels_) labels.resize(degrees_.size());
        return std::move(made_);
    }

  private:
    static constexpr std::uint32_t still_in = ~0U;

    void offer(const Arc& arc) {
        const auto [low, high] = std::minmax(arc.ends[0], arc.ends[1]);
        const auto next = static_cast<std::uint32_t>(made_.arcs_.size());
        const auto [known, is_new] = arc_between_.try_emplace(std::uint64_t{low} << 32U | high, next);
        if (!is_new) {
            if (Arc& old = made_.arcs_[known->second]; old.way.relax(arc.way)) old = arc;
            return;
        }
        made_.arcs_.push_back(arc);
        for (const std::uint32_t end : arc.ends) {
            made_.upward_[end].push_back(next);
            ++degrees_[end];
        }
    }

    /// Also drops the router's arcs to those that are out.
    bool has_fewest_arcs(std::uint32_t router) {
        const auto neighbour = [&](std::uint32_t arc) { return made_.arcs_[arc].beyond(router); };
        std::vector<std::uint32_t>& arcs = made_.upward_[router];
        if (arcs.size() != degrees_[router]) {
            std::erase_if(arcs, [&](std::uint32_t arc) { return made_.ranks_[neighbour(arc)] != still_in; });
        }
        // A chain would otherwise be taken out from its ends alone.
        return arcs.size() <= 2 ||
               std::ranges::all_of(arcs, [&](std::uint32_t arc) { return arcs.size() <= degrees_[neighbour(arc)]; });
    }

    void contract(std::uint32_t router) {
        made_.ranks_[router] = next_rank_++;
        const std::vector<std::uint32_t>& arcs = made_.upward_[router];
        for (std::size_t i = 0; i < arcs.size(); ++i) {
            const Arc one = made_.arcs_[arcs[i]];
            --degrees_[one.beyond(router)];
            for (std::size_t j = 0; j < i; ++j) {
                const Arc& other = made_.arcs_[arcs[j]];
                offer({one.way + other.way, {one.beyond(router), other.beyond(router)}, {arcs[i], arcs[j]}});
            }
        }
    }

    ContractionHierarchy made_;
    std::vector<std::uint32_t> degrees_;
    std::unordered_map<std::uint64_t, std::uint32_t> arc_between_;
    std::uint32_t next_rank_ = 0;
    std::size_t most_arcs_ = 0;
    std::int64_t work_left_ = 0;
};

std::optional<ContractionHierarchy> ContractionHierarchy::of(const FibreMap& map) { return Builder(map).build(); }

std::optional<Path> ContractionHierarchy::only_cheapest(std::span<const Reached> starts,
                                                        std::span<const Reached> ends) {
    ++search_;
    auto& [from_starts, from_ends] = labels_;
    climb(starts, from_starts);
    climb(ends, from_ends);

    Path path;
    Distance best;
    for (const std::uint32_t router : climbed_) {
        if (from_starts[router].search != search_) continue;
        const Distance way = from_starts[router].way + from_ends[router].way;
        if (path.routers.empty()) best = way;
        if (path.routers.empty() || best.relax(way)) path.routers.assign(1, NodeId{router});
    }
    if (best.tied) return std::nullopt;
    if (path.routers.empty()) return path;

    path.routers.reserve(best.cost.hops + 1);
    path.links.reserve(best.cost.hops);
    descend(from_starts, path);
    std::reverse(path.routers.begin(), path.routers.end());
    std::reverse(path.links.begin(), path.links.end());
    descend(from_ends, path);
    return path;
}

void ContractionHierarchy::climb(std::span<const Reached> from, std::vector<Label>& labels) {
    climbed_.clear();
    for (const Reached& start : from) {
        labels[start.router] = {search_, {start.cost}, std::nullopt};
        climbed_.push_back(start.router);
    }
    const auto later = [this](std::uint32_t a, std::uint32_t b) { return ranks_[a] > ranks_[b]; };
    std::vector<std::uint32_t> open = climbed_;
    std::make_heap(open.begin(), open.end(), later);
    while (!open.empty()) {
        std::pop_heap(open.begin(), open.end(), later);
        const std::uint32_t router = open.back();
        open.pop_back();
        for (const std::uint32_t arc : upward_[router]) {
            const std::uint32_t above = arcs_[arc].beyond(router);
            const Distance way = labels[router].way + arcs_[arc].way;
            if (Label& label = labels[above]; label.search != search_) {
                label = {search_, way, arc};
                climbed_.push_back(above);
                open.push_back(above);
                std::push_heap(open.begin(), open.end(), later);
            } else if (label.way.relax(way)) {
                label.arc = arc;
            }
        }
    }
}

void ContractionHierarchy::descend(const std::vector<Label>& labels, Path& path) const {
    while (const std::optional<std::uint32_t> arc = labels[index_of(path.routers.back())].arc) unfold(*arc, path);
}

void ContractionHierarchy::unfold(std::uint32_t arc, Path& path) const {
    for (std::vector<std::uint32_t> ahead{arc}; !ahead.empty();) {
        const Arc& next = arcs_[ahead.back()];
        ahead.pop_back();
        const std::uint32_t here = index_of(path.routers.back());
        if (next.way.cost.hops == 1) {
            path.routers.push_back(NodeId{next.beyond(here)});
            path.links.push_back(next.parts[0]);
        } else {
            const std::size_t near = next.ends[0] == here ? 0 : 1;
            ahead.push_back(next.parts[1 - near]);
            ahead.push_back(next.parts[near]);
        }
    }
}

}  // namespace herald::routes
