#include "herald/models/qkd/input/key_requests.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/qkd/input/keys.h"
#include "herald/models/qkd/rates.h"
#include "herald/models/routes/shortest_paths.h"
#include "herald/models/scenario/fields.h"
#include "herald/support/diagnostics.h"

namespace herald::qkd {
namespace {

/// For routing, a session is as long as its mean time between detections.
routes::ShortestPaths routing_over(const Network& network) {
    std::vector<routes::Fibre> fibres;
    fibres.reserve(network.sessions.size());
    for (const Session& session : network.sessions) {
        fibres.push_back({index_of(session.sender), index_of(session.receiver),
                          any_distance.high / std::max(detection_rate(session), 1.0)});
    }
    return routes::ShortestPaths(routes::FibreMap(network.nodes.size(), fibres));
}

/// A request draws all the keys of its window at its start.
void check_windows(Json list, const Network& network, Findings& findings) {
    constexpr double gibibyte = 1U << 30U;
    constexpr double most_gibibytes = 16;
    double keys = 0;
    for (const KeyRequest& request : network.requests) {
        if (request.start_time >= network.stop_time) continue;
        keys += static_cast<double>(std::min(request.window, request.keys.value_or(request.window)));
    }
    const double gibibytes = keys * network.protocol.key_size / 8 / gibibyte;
    if (gibibytes <= most_gibibytes) return;
    findings.errors.add(list, fmt::format("their windows hold {:.1f} GiB of keys, and the limit is {} GiB; lower each "
                                          "window, or protocol.key_size",
                                          gibibytes, most_gibibytes));
}

class RequestReader {
  public:
    RequestReader(const Names& nodes, Network& network, Findings& findings)
        : nodes_(nodes), network_(network), findings_(findings), routing_(routing_over(network)) {}

    void read(Json entry, bool sound) {
        const Fields fields(entry);
        const auto initiator = nodes_.resolve(fields[key::initiator].json(), findings_);
        const auto responder = nodes_.resolve(fields[key::responder].json(), findings_);
        if (!initiator || !responder) return;
        if (*initiator == *responder) return findings_.errors.add(entry, "the initiator is also the responder");

        KeyRequest request{NodeId{*initiator}, NodeId{*responder}, fields[key::start_time].time().value_or(Time{}),
                           fields[key::key_count].count(), fields[key::window].count().value_or(1)};
        if (request.start_time >= network_.stop_time) {
            findings_.warnings.fold(entry, "the request does not start before stop_time");
        }
        if (!sound) return;
        const Json given = fields[key::path].list();
        const routes::Path path = given ? follow(given, request) : search(entry, request);
        if (path.links.empty()) return;

        const auto number = static_cast<std::uint32_t>(network_.requests.size());
        request.first_hop = static_cast<std::uint32_t>(network_.hops.size());
        for (std::size_t hop = 0; hop < path.links.size(); ++hop) {
            network_.hops.push_back({number, path.links[hop], path.routers[hop], path.routers[hop + 1]});
        }
        request.last_hop = static_cast<std::uint32_t>(network_.hops.size() - 1);
        network_.requests.push_back(request);
    }

  private:
    [[nodiscard]] std::string name_of(NodeId node) const { return in_quotes(nodes_[index_of(node)]); }

    /// Empty after an error.
    routes::Path search(Json entry, const KeyRequest& request) {
        routes::Path path = routing_.shortest_path(request.initiator, request.responder);
        if (!path.links.empty()) return path;
        return fail(entry, fmt::format("no chain of quantum channels joins {} and {}", name_of(request.initiator),
                                       name_of(request.responder)));
    }

    /// Empty after an error.
    routes::Path follow(Json list, const KeyRequest& request) {
        routes::Path path;
        Names seen("node");
        for (const Json name : list) {
            const auto number = nodes_.resolve(name, findings_);
            if (!number) return {};
            const NodeId node{*number};
            if (!seen.add(name.text())) return fail(name, name_of(node) + " is on the path twice");
            if (!path.routers.empty()) {
                const auto session = routing_.link_between(path.routers.back(), node);
                if (!session) {
                    return fail(name, fmt::format("no quantum channel joins {} and {}", name_of(path.routers.back()),
                                                  name_of(node)));
                }
                path.links.push_back(*session);
            }
            path.routers.push_back(node);
        }
        if (path.links.empty() || path.routers.front() != request.initiator ||
            path.routers.back() != request.responder) {
            return fail(list, "the path must begin with the initiator and end with the responder");
        }
        return path;
    }

    routes::Path fail(Json at, std::string text) {
        findings_.errors.add(at, std::move(text));
        return {};
    }

    const Names& nodes_;
    Network& network_;
    Findings& findings_;
    routes::ShortestPaths routing_;
};

}  // namespace

void read_key_requests(Json list, const Names& nodes, bool sound, Network& network, Findings& findings) {
    if (list.size() == 0) return;
    if (!network.protocol.post_processing) {
        return findings.errors.add(list, "relays need secret keys, but protocol.post_processing is false");
    }
    const Protocol& protocol = network.protocol;
    if (const std::uint32_t keys = (protocol.block_size - protocol.sample_size) / protocol.key_size;
        keys > protocol.pool_size) {
        findings.warnings.add(list, fmt::format("a block can give up to {} keys at once, and those beyond {} are "
                                                "discarded even while requests wait; raise protocol.pool_size",
                                                keys, protocol.pool_size));
    }
    RequestReader reader(nodes, network, findings);
    for (const Json entry : list) reader.read(entry, sound);
    check_windows(list, network, findings);
}

}  // namespace herald::qkd
