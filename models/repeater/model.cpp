#include "herald/models/repeater/model.h"

#include <fmt/core.h>

#include "herald/models/repeater/doubts.h"
#include "herald/models/repeater/links/negotiated/station.h"
#include "herald/models/repeater/load/load_estimate.h"
#include "herald/models/repeater/router/parts.h"
#include "herald/support/wording.h"

namespace herald::repeater {
namespace {

/// The numbers in the state of a swap, or of the widest step of a purification.
std::uint64_t largest_state(const Network& network) {
    const std::size_t pairs = network.purification.widest();
    const std::uint64_t dimension = std::uint64_t{1} << (2 * pairs);
    if (network.formalism == qsm::Formalism::ket_vector) return 2 * dimension;
    const auto relaxes = [](const RouterSpec& router) { return router.memory.relaxation.has_value(); };
    const bool stays_diagonal = network.purification.steps().back().transfer.keeps_bell_diagonal() && pairs <= 3 &&
                                std::ranges::none_of(network.routers, relaxes);
    return network.formalism == qsm::Formalism::bell_diagonal || stays_diagonal ? dimension : dimension * dimension;
}

class RouterWorkerModel final : public WorkerModel {
  public:
    RouterWorkerModel(const Network& network, const CircuitSet& circuits, RepeaterModel::MakeRouter make_router,
                      Services services)
        : environment_(network, circuits, *services.states),
          statistics_(environment_.shared<Statistics>()),
          counts_(environment_.shared<CountsByRequest>()),
          make_router_(make_router),
          delivered_(std::move(services.delivered)) {}

    std::unique_ptr<Node> make_node(NodeId id) override {
        const Network& network = environment_.network;
        if (index_of(id) >= network.routers.size()) {
            return std::make_unique<Station>(network.links[index_of(id) - network.routers.size()]);
        }
        auto router = make_router_(environment_, id);
        routers_.push_back(router.get());
        return router;
    }

    void read_states() override { statistics_.deliveries.complete(environment_.qsm, delivered_); }

    [[nodiscard]] Bytes pack() const override {
        Bytes bytes;
        put(bytes, std::ranges::all_of(routers_, &RouterNode::is_idle));
        statistics_.deliveries.timeline().put_into(bytes);
        for (RouterNode* router : routers_) router->finish();
        put(bytes, counts_.size());
        for (const auto& [id, counts] : counts_) {
            put(bytes, id);
            put(bytes, counts);
        }
        for (const auto& [id, statistics] : statistics_.requests) {
            put(bytes, id);
            put(bytes, statistics);
        }
        return bytes;
    }

  private:
    Environment environment_;
    Statistics& statistics_;
    CountsByRequest& counts_;
    RepeaterModel::MakeRouter make_router_;
    std::function<void(const Delivery&)> delivered_;
    std::vector<RouterNode*> routers_;
};

}  // namespace

std::unique_ptr<RouterNode> make_standard_router(Environment& environment, NodeId id) {
    return std::make_unique<Router<LinkSchemes, SwapPolicies, Applications>>(environment, id);
}

RepeaterModel::RepeaterModel(Network network, MakeRouter make_router)
    : network_(std::move(network)), circuits_(network_), make_router_(make_router) {}

std::vector<Model::Count> RepeaterModel::counts() const {
    return {{"router", network_.routers.size()},
            {"station", network_.links.size()},
            {"request", network_.requests.size()},
            {"application", network_.random_requests.size()}};
}

std::optional<std::string> RepeaterModel::missing_workload(std::string_view files) const {
    if (!network_.requests.empty() || !network_.random_requests.empty()) return std::nullopt;

    std::array<std::string, 2> ends{R"("alice")", R"("bob")"};
    std::uint32_t memories = 5;
    for (std::size_t arm = 0; arm < 2 && !network_.links.empty(); ++arm) {
        const RouterSpec& router = network_.router(network_.links.front().arms[arm].router);
        ends[1 - arm] = json_string(router.name);
        memories = std::clamp(router.memories, 1U, memories);
    }
    return fmt::format(
        "no \"requests\" and no \"applications\", so there is nothing to simulate. Save a workload such as this\n"
        "  as workload.json:\n\n"
        "    {{\"stop_time\": \"3s\", \"requests\": [{{\"initiator\": {}, \"responder\": {},\n"
        "      \"start_time\": \"1s\", \"end_time\": \"2s\", \"memo_size\": {}, \"fidelity\": 0.8}}]}}\n\n"
        "  and name it after the topology:\n\n"
        "    herald run {} workload.json",
        ends[0], ends[1], memories, files);
}

Topology RepeaterModel::topology() const { return topology_of(network_); }

LoadEstimate RepeaterModel::load_estimate() const { return load_estimate_of(network_); }

std::optional<StateNeeds> RepeaterModel::states() const {
    StateNeeds needs{&circuits_.catalog(), network_.formalism, {}, largest_state(network_)};
    for (const RouterSpec& router : network_.routers) needs.sites.push_back(router.memories);
    needs.sites.resize(network_.node_count());
    return needs;
}

std::optional<std::vector<std::vector<NodeId>>> RepeaterModel::communication_groups() const {
    if (!network_.random_requests.empty()) return std::nullopt;
    std::vector<std::vector<NodeId>> paths;
    paths.reserve(network_.requests.size());
    for (const FixedRequest& request : network_.requests) paths.push_back(request.path.routers);
    return paths;
}

/// Routers stop work a slack before a pair expires or a request ends. A tenth of each keeps that loss under 5%.
std::optional<Time> RepeaterModel::shortest_timeout() const {
    // Routers that swap without asking count on notices that are never late.
    if (network_.protocol) return std::nullopt;
    Time shortest = latest_time;
    for (const FixedRequest& fixed : network_.requests) {
        const Time end = std::min(fixed.end_time, network_.stop_time.value_or(never));
        if (end > fixed.start_time) shortest = std::min(shortest, end - fixed.start_time);
    }
    for (const RandomRequests& source : network_.random_requests) shortest = std::min(shortest, source.duration.low);

    for (const RouterSpec& router : network_.routers)
        shortest = std::min(shortest, router.memory.lifetime.value_or(never));
    return Time{shortest.ps / 10};
}

std::unique_ptr<WorkerModel> RepeaterModel::make_worker_model(WorkerModel::Services services) const {
    return std::make_unique<RouterWorkerModel>(network_, circuits_, make_router_, std::move(services));
}

void RepeaterModel::collect(std::span<const Bytes> worker_models, const Ending& ending) {
    std::map<RequestId, RequestStatistics> by_request;
    CountsByRequest attempts;
    bool routers_idle = true;
    timeline_ = {};
    ending_ = ending;
    for (const Bytes& bytes : worker_models) {
        ByteReader reader(bytes);
        routers_idle = reader.take<bool>() && routers_idle;
        timeline_.add_from(reader);
        for (auto left = reader.take<std::size_t>(); left > 0; --left) {
            PathCounts& known = attempts[reader.take<RequestId>()];
            known.add(reader.take<PathCounts>());
        }
        while (!reader.done()) {
            RequestStatistics& statistics = by_request[reader.take<RequestId>()];
            statistics.merge(reader.take<RequestStatistics>());
        }
    }
    requests_ = request_results(network_, std::move(by_request), attempts, ending.stopped_at);
    add_request_doubts(network_, requests_);

    const bool all_ended = std::ranges::all_of(requests_, [&](const RequestResult& result) {
        return result.request.end_time < ending.stopped_at.value_or(network_.stop_time.value_or(never));
    });
    if (all_ended && (!routers_idle || ending.live_qubits != 0)) {
        throw std::logic_error("every request has ended, but memories or qubits are still held");
    }
}

std::vector<Table> RepeaterModel::details() const {
    return {ending_ ? hardware::timeline_table(timeline_, topology(), ending_->stopped_at)
                    : hardware::timeline_table({}, {}, {})};
}

std::vector<std::string> RepeaterModel::doubts() const { return doubts_of(network_, requests_); }

std::vector<Model::Total> RepeaterModel::totals() const {
    std::uint64_t delivered = 0;
    for (const RequestResult& request : requests_) delivered += request.delivered;
    return {{"requests", fmt::format("{} of {} approved, {} delivered",
                                     grouped(std::ranges::count_if(requests_, &RequestResult::approved)),
                                     counted(requests_.size(), "request"), counted(delivered, "pair"))}};
}

}  // namespace herald::repeater
