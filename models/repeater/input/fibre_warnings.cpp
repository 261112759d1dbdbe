#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "herald/models/repeater/input/warnings.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {
namespace {

double length_of(const LinkSpec& link) { return link.arms[0].length + link.arms[1].length; }

/// Returns, by link, whether routes take another between the same two routers.
std::vector<bool> find_idle_links(const WarningContext& context) {
    const routes::FibreMap& map = context.routing->map();
    std::vector<bool> idle(context.network.links.size());
    for (std::uint32_t router = 0; router < map.routers(); ++router) {
        const routes::FibreMap::Hop* taken = nullptr;
        for (const routes::FibreMap::Hop& hop : map.hops_from(router)) {
            if (hop.to < router) continue;
            if (taken == nullptr || taken->to != hop.to) taken = map.hop_between(router, hop.to);
            idle[hop.link] = hop.link != taken->link;
        }
    }
    return idle;
}

/// Compares the classical channels with the fibres beside them.
class DelayCheck {
  public:
    explicit DelayCheck(const WarningContext& context) : context_(context), network_(context.network) {}

    void check_link(std::uint32_t link) {
        const LinkSpec& spec = network_.links[link];
        const auto& [a, b] = spec.arms;
        if ((too_quick(a.router, b.router, length_of(spec)) || too_quick(b.router, a.router, length_of(spec))) &&
            is_shortest_way(link)) {
            const bool forwards = too_quick(b.router, a.router, length_of(spec));
            return report(forwards ? b.router : a.router, forwards ? a.router : b.router, length_of(spec));
        }
        const NodeId station = network_.station(link);
        const bool midway = context_.nodes.stations()[link].midway;
        for (const Arm& arm : spec.arms) {
            if (midway && context_.channels.find(station, arm.router) == nullptr) continue;
            if (too_quick(station, arm.router, arm.length)) report(station, arm.router, arm.length);
        }
    }

    /// Routers that share no link are at least as far apart as each is from its nearest neighbour.
    void check_distant_routers() {
        std::vector<double> nearest(network_.routers.size(), std::numeric_limits<double>::infinity());
        for (const LinkSpec& link : network_.links) {
            for (const Arm& arm : link.arms) {
                nearest[index_of(arm.router)] = std::min(nearest[index_of(arm.router)], length_of(link));
            }
        }
        for (const ListedChannels::Entry& channel : context_.channels.entries()) {
            if (std::max(index_of(channel.from), index_of(channel.to)) >= nearest.size()) continue;
            const double metres = std::max(nearest[index_of(channel.from)], nearest[index_of(channel.to)]);
            if (std::isinf(metres) || !outruns_light(channel.delay, metres)) continue;
            if (context_.routing->link_between(channel.from, channel.to)) continue;
            if (channel.from < channel.to || context_.channels.origin(channel.to, channel.from) != channel.origin) {
                report(channel.from, channel.to, metres, "at least ");
            }
        }
    }

  private:
    [[nodiscard]] bool too_quick(NodeId from, NodeId to, double metres) const {
        return outruns_light(context_.channels.delay(from, to).value_or(latest_time), metres);
    }

    /// Messages may take a shorter way than the link. That takes a search, so only the first links get one.
    bool is_shortest_way(std::uint32_t link) {
        if (confirmed_ || searches_left_ == 0) return confirmed_;
        --searches_left_;
        const auto& [a, b] = network_.links[link].arms;
        double metres = 0;
        for (const std::uint32_t each : context_.routing->shortest_path(a.router, b.router).links) {
            metres += length_of(network_.links[each]);
        }
        confirmed_ = too_quick(a.router, b.router, metres) || too_quick(b.router, a.router, metres);
        return confirmed_;
    }

    void report(NodeId from, NodeId to, double metres, std::string_view bound = "") const {
        context_.channels.warn_if_too_quick({from, to}, {network_.node(from).name, network_.node(to).name}, metres,
                                            context_.findings, bound);
    }

    const WarningContext& context_;
    const Network& network_;
    unsigned searches_left_ = 256;
    bool confirmed_ = false;
};

}  // namespace

void warn_of_fibres(const WarningContext& context) {
    const std::vector<bool> idle = find_idle_links(context);
    DelayCheck delays(context);
    for (std::uint32_t link = 0; link < idle.size(); ++link) {
        if (!idle[link]) {
            delays.check_link(link);
            continue;
        }
        context.findings.warnings.fold(context.nodes.stations()[link].entry, "idle link", [&] {
            return fmt::format(
                "will stay idle: of the links between {}, all routes take the shortest, or of equals the first",
                context.ends_of(link));
        });
    }
    delays.check_distant_routers();
}

}  // namespace herald::repeater
