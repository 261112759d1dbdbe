#include "herald/models/qkd/input/family.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/models/hardware/templates.h"
#include "herald/models/qkd/input/keys.h"
#include "herald/models/qkd/model/model.h"
#include "herald/models/routes/shortest_paths.h"
#include "herald/models/scenario/fields.h"
#include "herald/models/scenario/listed_channels.h"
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

    routes::Path fail(Json at, const std::string& text) {
        findings_.errors.add(at, text);
        return {};
    }

    const Names& nodes_;
    Network& network_;
    Findings& findings_;
    routes::ShortestPaths routing_;
};

/// Adds the requests of `list` and their hops to a network that is otherwise complete. `sound` tells whether every
/// session was read without error. If not, no paths are sought, so that one mistake is not reported twice.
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

/// A receiver holds clicks back until no later one can get an earlier stamp.
constexpr Time coarsest_resolution{1'000'000'000};

std::uint32_t small_count(const Field& field) { return static_cast<std::uint32_t>(field.count().value_or(1)); }

Protocol read_protocol(const Fields& fields) {
    Protocol protocol;
    protocol.key_size = small_count(fields[key::key_size]);
    protocol.post_processing = fields[key::post_processing].flag().value_or(true);
    if (!protocol.post_processing) return protocol;
    protocol.block_size = small_count(fields[key::block_size]);
    protocol.sample_size =
        static_cast<std::uint32_t>(std::lround(protocol.block_size * fields[key::sample_share].number().value_or(0)));
    protocol.cascade_passes = small_count(fields[key::cascade_passes]);
    protocol.pool_size = small_count(fields[key::pool_size]);
    return protocol;
}

SourceSpec read_source_keys(const Fields& own, const Fields& sender) {
    const auto number = [&](const Parameter& parameter) {
        const Field field = own[parameter];
        return (field.json() ? field : sender[parameter]).number().value_or(1);
    };
    return {number(key::frequency), number(key::mean_photon_num), number(key::phase_error)};
}

DetectorSpec detector_of(const Fields& fields, Findings& findings) {
    const DetectorSpec detector = hardware::read_detector(fields);
    if (detector.resolution > coarsest_resolution) {
        findings.errors.fold(fields[key::time_resolution].json(), "is over 1 ms, the limit in a QKD network");
    }
    return detector;
}

class NetworkReader {
  public:
    explicit NetworkReader(const Reading& reading)
        : reading_(reading), top_(reading.top), findings_(reading.findings) {}

    Network read() {
        network_.stop_time = top_[key::stop_time].time().value_or(latest_time);
        network_.protocol = read_protocol(top_.inside(key::protocol));
        read_nodes();
        reject_repeater_keys();
        const ListedChannels classical(top_, names_, findings_);
        bool sound = true;
        for (const Json entry : top_[key::qchannels].list()) sound = read_session(entry, classical) && sound;
        read_key_requests(top_[key::key_requests].list(), names_, sound, network_, findings_);
        findings_.throw_errors(reading_.document);

        // Each session has marked its own channels.
        classical.report_unused([](NodeId, NodeId) { return false; }, "no quantum channel joins the two nodes",
                                findings_);
        return std::move(network_);
    }

  private:
    void read_nodes() {
        hardware::Templates templates(top_, findings_);
        const Json nodes = top_[key::nodes].list();
        if (nodes.size() >= max_nodes) {
            return findings_.errors.add(
                nodes, fmt::format("there are {} nodes, and the limit is {}", nodes.size(), max_nodes - 1));
        }
        for (const Json entry : nodes) {
            if (add_node(entry)) hardware_.push_back(templates.of(Fields(entry)).fields());
        }
    }

    bool add_node(Json entry) {
        const Fields node(entry);
        const Field type = node[key::node_type];
        if (const auto text = type.text(); text && !type.choice()) {
            findings_.errors.fold(type.json(), fmt::format("{} cannot be mixed with \"QKDNode\": every node of a QKD "
                                                           "network must have that type",
                                                           in_quotes(*text)));
        }
        const std::optional<std::string_view> name = node[key::name].text();
        if (!name) return false;
        if (!names_.add(*name)) findings_.errors.add(entry, "another node has the name " + in_quotes(*name) + " too");
        network_.nodes.push_back(hardware::read_node_info(node));
        return true;
    }

    /// As unknown keys these would only be warned of, and the run would lack links or a workload.
    void reject_repeater_keys() {
        if (const Json links = top_[key::qconnections].list(); links.size() > 0) {
            findings_.errors.add(links, "a QKD session has a direction; list it under \"qchannels\"");
        }
        if (const Json requests = top_[key::requests].list(); requests.size() > 0) {
            findings_.errors.add(requests,
                                 "a QKD network makes no entangled pairs; ask for keys under \"key_requests\"");
        }
    }

    /// Returns whether the session's two ends are known.
    bool read_session(Json entry, const ListedChannels& classical) {
        const Fields channel(entry);
        const auto from = names_.resolve(channel[classical_keys::source].json(), findings_);
        const auto to = names_.resolve(channel[classical_keys::destination].json(), findings_);
        if (!from || !to) return false;
        if (*from == *to) {
            findings_.errors.add(entry, "the channel joins " + in_quotes(names_[*from]) + " to itself");
            return false;
        }

        Session& session = network_.sessions.emplace_back();
        session.sender = NodeId{*from};
        session.receiver = NodeId{*to};
        session.source = read_source_keys(channel.inside(key::own_source), hardware_[*from].inside(key::light_source));
        for (std::size_t bit = 0; bit < session.detectors.size(); ++bit) {
            session.detectors[bit] =
                detector_of(hardware_[*to].inside(key::qs_detector).inside(key::detectors, bit), findings_);
        }
        const hardware::Arm fibre = hardware::read_arm(session.sender, channel);
        session.transmittance = fibre.transmittance;
        session.photon_delay = fibre.photon_delay;
        session.polarization_fidelity = channel[key::polarization_fidelity].number().value_or(1);
        session.intercepted_share = channel[key::intercepted_share].number().value_or(0);
        session.to_receiver = classical_delay(entry, classical, session.sender, session.receiver, fibre.length);
        session.to_sender = classical_delay(entry, classical, session.receiver, session.sender, fibre.length);
        warn_of_futility(entry, session);
        return true;
    }

    Time classical_delay(Json entry, const ListedChannels& classical, NodeId from, NodeId to, double metres) {
        classical.warn_if_too_quick({from, to}, {names_[index_of(from)], names_[index_of(to)]}, metres, findings_);
        if (const ListedChannels::Entry* own = classical.find(from, to)) own->origin.mark_used();
        if (const std::optional<Time> delay = classical.delay(from, to)) return *delay;
        findings_.errors.add(entry, fmt::format("the session needs a classical channel from {} to {}; add it to "
                                                "\"cconnections\", or set \"classical_delay\"",
                                                in_quotes(names_[index_of(from)]), in_quotes(names_[index_of(to)])));
        return picosecond;
    }

    void warn_of_futility(Json entry, const Session& session) {
        const Time resolution = std::max(session.detectors[0].resolution, session.detectors[1].resolution);
        if (resolution.seconds() * session.source.frequency > 1 + 1e-9) {
            findings_.warnings.fold(entry,
                                    "the detectors' time_resolution is longer than the time between pulses, so some "
                                    "clicks are put down to the wrong pulse");
        }
        const Protocol& protocol = network_.protocol;
        if (!protocol.post_processing) return;
        const double rate = detection_rate(session);
        if (rate / 2 * std::min(session.detectors[0].dead_time, session.detectors[1].dead_time).seconds() > 0.5) {
            findings_.warnings.fold(
                entry,
                "the detectors are blind more than half the time, so their clicks tend to alternate; "
                "the secret length does not allow for that, and is too high");
        }
        if (rate / 2 * network_.stop_time.seconds() < protocol.block_size) {
            findings_.notes.fold(entry,
                                 "is not expected to sift one block of protocol.block_size bits before stop_time, "
                                 "and gives no secret bits until it has");
        }
    }

    const Reading& reading_;
    const Fields& top_;
    Findings& findings_;
    Network network_;
    Names names_{"node"};
    std::vector<Fields> hardware_;  ///< By node: its template over the defaults.
};

}  // namespace

Family family() {
    return {"QKDNode", &key::scenario_section, [](const Reading& reading) -> std::unique_ptr<Model> {
                return std::make_unique<QkdModel>(NetworkReader(reading).read());
            }};
}

}  // namespace herald::qkd
