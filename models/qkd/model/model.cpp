#include "herald/models/qkd/model/model.h"

#include <fmt/core.h>

#include "herald/models/qkd/model/secret_share.h"
#include "herald/models/qkd/protocols/node.h"
#include "herald/support/wording.h"

namespace herald::qkd {
namespace {

/// The sender's part of the work for a detection, by the profile.
constexpr double sender_share = 0.45;
/// Roughly what a detection costs a core, up to sifting and beyond it.
constexpr double seconds_to_sift = 8e-8;
constexpr double seconds_to_distil = 4e-8;

class QkdWorkerModel final : public WorkerModel {
  public:
    QkdWorkerModel(const Network& network, const Permutations& permutations, bool keep_keys)
        : environment_{network, permutations, keep_keys}, roles_(network.nodes.size()) {
        for (std::uint32_t session = 0; session < network.sessions.size(); ++session) {
            roles_[index_of(network.sessions[session].sender)].sends.push_back(session);
            roles_[index_of(network.sessions[session].receiver)].receives.push_back(session);
        }
        for (std::uint32_t request = 0; request < network.requests.size(); ++request) {
            roles_[index_of(network.requests[request].initiator)].initiates.push_back(request);
        }
    }

    std::unique_ptr<Node> make_node(NodeId id) override {
        return std::make_unique<QkdNode>(environment_, roles_[index_of(id)]);
    }

    [[nodiscard]] Bytes pack() const override { return environment_.statistics.pack(); }

  private:
    Environment environment_;
    std::vector<NodeRoles> roles_;  ///< By node.
};

}  // namespace

QkdModel::QkdModel(Network network)
    : network_(std::move(network)),
      permutations_(network_.protocol.block_size - network_.protocol.sample_size, network_.protocol.cascade_passes) {}

std::vector<Model::Count> QkdModel::counts() const {
    return {
        {"node", network_.nodes.size()}, {"session", network_.sessions.size()}, {"request", network_.requests.size()}};
}

std::optional<std::string> QkdModel::missing_workload(std::string_view /*files*/) const {
    if (!network_.sessions.empty()) return std::nullopt;
    return "no \"qchannels\", so there is nothing to simulate. Each entry such as this is a BB84 session:\n\n"
           R"(    {"source": "alice", "destination": "bob", "distance": "10km", "attenuation": "0.2 dB/km"})";
}

Topology QkdModel::topology() const {
    Topology topology;
    topology.nodes = network_.nodes;
    for (const Session& session : network_.sessions) {
        // Photons take the fibre's delay on top. With windows of just one frame, each holds the same work.
        const Time frame = std::min(PulseClock(session).frame_length(), longest_delay);
        topology.channels.push_back({session.sender, session.receiver, frame, true});
    }
    for (const Session& session : network_.sessions) {
        topology.channels.push_back({session.sender, session.receiver, session.to_receiver});
        topology.channels.push_back({session.receiver, session.sender, session.to_sender});
    }
    topology.stop_time = topology.busy_until = network_.stop_time;
    return topology;
}

LoadEstimate QkdModel::load_estimate() const {
    LoadEstimate estimate;
    estimate.by_photons = true;
    estimate.load.resize(network_.nodes.size());
    estimate.memories.resize(network_.nodes.size());
    for (const Session& session : network_.sessions) {
        const double rate = detection_rate(session);
        estimate.traffic.push_back(rate);
        estimate.work_rate += rate * (seconds_to_sift + (network_.protocol.post_processing ? seconds_to_distil : 0));
        estimate.load[index_of(session.sender)] += sender_share * rate;
        estimate.load[index_of(session.receiver)] += (1 - sender_share) * rate;
    }
    estimate.traffic.resize(3 * network_.sessions.size());
    for (const KeyRequest& request : network_.requests) {
        std::vector<NodeId>& flow = estimate.flows.emplace_back(1, request.initiator);
        for (std::uint32_t hop = request.first_hop; hop <= request.last_hop; ++hop)
            flow.push_back(network_.hops[hop].to);
    }
    return estimate;
}

std::unique_ptr<WorkerModel> QkdModel::make_worker_model(WorkerModel::Services /*services*/) const {
    return std::make_unique<QkdWorkerModel>(network_, permutations_, keep_keys_);
}

void QkdModel::collect(std::span<const Bytes> worker_models, const Ending& ending) {
    reached_ = ending.stopped_at.value_or(network_.stop_time);
    statistics_ = {};
    for (const Bytes& packed : worker_models) statistics_.merge(packed);
    check_agreement(network_, statistics_, ending.stopped_at.has_value());

    secret_shares_.assign(network_.sessions.size(), std::nullopt);
    if (network_.protocol.post_processing) {
        SecretShareEstimator estimator(network_.protocol, permutations_);
        for (const auto& [session, end] : statistics_.receivers) {
            secret_shares_[session] = estimator.estimate(network_.sessions[session], end.counts, end.secret.bits);
        }
    }
    doubts_ = ending.stopped_at ? std::vector<std::string>() : doubts_of(network_, statistics_, secret_shares_);
}

std::vector<Table> QkdModel::tables() const {
    return {session_table(network_, statistics_, secret_shares_, reached_),
            key_request_table(network_, statistics_, reached_)};
}

std::vector<Table> QkdModel::details() const { return {timeline_table(network_, statistics_, reached_)}; }

std::vector<Model::Total> QkdModel::totals() const {
    std::uint64_t sifted = 0;
    std::uint64_t secret = 0;
    SessionCounts blocks;
    std::uint64_t unfinished = 0;
    for (const auto& [session, end] : statistics_.receivers) {
        sifted += end.counts.sifted_bits;
        secret += end.secret.bits;
        blocks.verified_blocks += end.counts.verified_blocks;
        blocks.rejected_blocks += end.counts.rejected_blocks;
        blocks.failed_blocks += end.counts.failed_blocks;
        unfinished += unfinished_blocks(network_.protocol, end.counts);
    }
    std::vector<Total> totals{
        {"sessions",
         fmt::format("{}, {}, {}", counted(network_.sessions.size(), "session"), counted(sifted, "sifted bit"),
                     network_.protocol.post_processing ? counted(secret, "secret bit") : "no post-processing")}};
    if (!network_.protocol.post_processing) return totals;
    totals.push_back({"blocks", fmt::format("{} verified, {} rejected for their errors, {} failed, {} unfinished",
                                            grouped(blocks.verified_blocks), grouped(blocks.rejected_blocks),
                                            grouped(blocks.failed_blocks), grouped(unfinished))});
    if (network_.requests.empty()) return totals;
    std::uint64_t delivered = 0;
    for (const auto& [request, end] : statistics_.responders) delivered += end.keys.bits / network_.protocol.key_size;
    totals.push_back({"requests", fmt::format("{}, {} delivered", counted(network_.requests.size(), "request"),
                                              counted(delivered, "key"))});
    return totals;
}

}  // namespace herald::qkd
