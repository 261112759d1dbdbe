#include <algorithm>

#include <fmt/core.h>

#include "herald/models/repeater/input/readers.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {
namespace {

class LinkReader {
  public:
    LinkReader(const Nodes& nodes, const ListedChannels& channels, Network& network, Findings& findings)
        : nodes_(nodes), network_(network), findings_(findings), channels_(channels), drafts_(network.links.size()) {}

    bool run(Json qchannels) {
        for (std::uint32_t link = 0; link < drafts_.size(); ++link) read_station(link);
        for (const Json entry : qchannels) read_channel(Fields(entry));
        bool sound = true;
        for (std::uint32_t link = 0; link < drafts_.size(); ++link) {
            if (has_two_arms(link)) {
                finish(link);
            } else {
                sound = false;
            }
        }
        channels_.report_unused([this](NodeId from, NodeId to) { return carries_messages(from, to); },
                                "a station receives no messages, and sends only to its own routers", findings_);
        network_.classical = channels_.among_first(static_cast<std::uint32_t>(network_.routers.size()));
        return sound;
    }

  private:
    /// What has been gathered for a link, beyond its `LinkSpec`.
    struct Draft {
        std::size_t arms = 0;
        bool routers_known = true;  ///< False after an error in the router of an arm.
        std::optional<double> fidelity;
    };

    [[nodiscard]] Json entry_of(std::uint32_t link) const { return nodes_.stations()[link].entry; }
    [[nodiscard]] std::string name_of(NodeId node) const { return in_quotes(network_.node(node).name); }

    void read_station(std::uint32_t link) {
        const Fields station(entry_of(link));
        take_fidelity(link, station);
        if (!nodes_.stations()[link].midway) return;

        const std::optional<NodeId> first = nodes_.router(station[key::node1].json());
        add_arm(link, first, station, 0.5);
        add_arm(link, nodes_.router(station[key::node2].json()), station, 0.5);
        LinkSpec& spec = network_.links[link];
        if (first && !spec.group) spec.group = network_.router(*first).group;
    }

    void read_channel(const Fields& channel) {
        const std::optional<NodeId> router = nodes_.router(channel[key::arm_router].json());
        const std::optional<std::uint32_t> link = nodes_.link(channel[key::arm_station].json());
        if (!link) return;
        add_arm(*link, router, channel, 1);
        take_fidelity(*link, channel);
    }

    /// The arm is `share` of the length of `fibre`.
    void add_arm(std::uint32_t link, std::optional<NodeId> router, const Fields& fibre, double share) {
        Draft& draft = drafts_[link];
        LinkSpec& spec = network_.links[link];
        const std::size_t side = draft.arms++;
        if (!router) draft.routers_known = false;
        if (!router || side >= spec.arms.size()) return;

        spec.arms[side] = hardware::read_arm(*router, fibre, share);
        spec.slot = std::max(spec.slot, nodes_.stations()[link].components->slot(fibre));
    }

    void take_fidelity(std::uint32_t link, const Fields& owner) {
        const Field field = owner[key::link_fidelity];
        const std::optional<double> given = field.number();
        if (!given) return;
        std::optional<double>& known = drafts_[link].fidelity;
        if (known && *known != *given) {
            findings_.errors.add(field.json(),
                                 fmt::format("the link of {} has the fidelity {} elsewhere; keep only one",
                                             name_of(network_.station(link)), *known));
        }
        known = given;
    }

    bool has_two_arms(std::uint32_t link) {
        const Draft& draft = drafts_[link];
        const auto& [a, b] = network_.links[link].arms;
        if (draft.arms == 2 && !draft.routers_known) return false;
        if (draft.arms == 2 && a.router != b.router) return true;
        const std::string fault =
            draft.arms == 2 ? "both of its arms come from " + name_of(a.router) : fmt::format("it has {}", draft.arms);
        findings_.errors.add(entry_of(link),
                             fmt::format("the station {} needs two quantum channels from two routers, but {}",
                                         name_of(network_.station(link)), fault));
        return false;
    }

    void finish(std::uint32_t link) {
        LinkSpec& spec = network_.links[link];
        auto& [leader, follower] = spec.arms;
        if (network_.router(leader.router).name < network_.router(follower.router).name) std::swap(leader, follower);
        spec.fidelity = drafts_[link].fidelity.value_or(
            std::min(network_.router(leader.router).memory.fidelity, network_.router(follower.router).memory.fidelity));
        if (nodes_.stations()[link].midway) {
            set_midway_delays(link);
        } else {
            for (Arm& arm : spec.arms) arm.report_delay = report_delay(link, arm.router);
        }

        warn_of_short_slot(link);
    }

    void warn_of_short_slot(std::uint32_t link) {
        const LinkSpec& spec = network_.links[link];
        const Time resolution = std::max(spec.detectors[0].resolution, spec.detectors[1].resolution);
        if (spec.slot >= resolution) return;
        findings_.warnings.fold(entry_of(link), "short slot", [&] {
            return fmt::format(
                "the slot of {} ps is shorter than the detectors' time_resolution of {} ps, so the clicks of "
                "neighbouring attempts cannot be told apart, and may herald falsely",
                spec.slot.ps, resolution.ps);
        });
    }

    /// Half the mean delay between the two routers, unless a channel from the station is listed.
    void set_midway_delays(std::uint32_t link) {
        auto& [a, b] = network_.links[link].arms;
        const std::optional<Time> there = channels_.delay(a.router, b.router);
        const std::optional<Time> back = channels_.delay(b.router, a.router);
        const Time sum = there.value_or(back.value_or(Time{})) + back.value_or(there.value_or(Time{}));
        for (Arm* arm : {&a, &b}) {
            const ListedChannels::Entry* own = channels_.find(network_.station(link), arm->router);
            arm->report_delay = own != nullptr ? own->delay : std::max(Time{sum.ps / 4}, picosecond);
            if (own == nullptr && !there && !back) return report_no_channel(link, a.router, b.router);
        }
    }

    Time report_delay(std::uint32_t link, NodeId router) {
        const NodeId station = network_.station(link);
        if (const std::optional<Time> delay = channels_.delay(station, router)) return *delay;
        if (const ListedChannels::Entry* reverse = channels_.find(router, station)) {
            reverse->origin.mark_used();
            findings_.notes.fold(reverse->origin, "also serves for the station's reports, as no channel leads back");
            return reverse->delay;
        }
        report_no_channel(link, station, router);
        return picosecond;
    }

    void report_no_channel(std::uint32_t link, NodeId from, NodeId to) {
        findings_.errors.add(entry_of(link),
                             fmt::format("the station's reports need a classical channel from {} to {}; "
                                         "add it to \"cconnections\", or set \"classical_delay\"",
                                         name_of(from), name_of(to)));
    }

    [[nodiscard]] bool carries_messages(NodeId from, NodeId to) const {
        const std::size_t routers = network_.routers.size();
        // The warning about a node that is left out covers its channels.
        if (std::max(index_of(from), index_of(to)) >= network_.node_count()) return true;
        if (index_of(to) >= routers) return false;
        if (index_of(from) < routers) return true;
        const auto& [a, b] = network_.links[index_of(from) - routers].arms;
        return to == a.router || to == b.router;
    }

    const Nodes& nodes_;
    Network& network_;
    Findings& findings_;
    const ListedChannels& channels_;
    std::vector<Draft> drafts_;
};

}  // namespace

bool read_links(const Fields& top, const Nodes& nodes, const ListedChannels& channels, Network& network,
                Findings& findings) {
    return LinkReader(nodes, channels, network, findings).run(top[key::qchannels].list());
}

}  // namespace herald::repeater
