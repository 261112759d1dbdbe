#pragma once

#include "herald/models/repeater/network/circuits.h"
#include "herald/models/repeater/results.h"
#include "herald/models/scenario/model.h"

namespace herald::repeater {

class Environment;
class RouterNode;

/// Makes a router with the parts that router/parts.h lists.
std::unique_ptr<RouterNode> make_standard_router(Environment& environment, NodeId id);

/// A network of quantum routers, and of the stations on their links.
class RepeaterModel final : public Model {
  public:
    using MakeRouter = decltype(&make_standard_router);

    /// Another `make_router` gives the routers other parts.
    explicit RepeaterModel(Network network, MakeRouter make_router = make_standard_router);

    [[nodiscard]] const Network& network() const { return network_; }
    /// The fixed ones in the input's order, then the random ones by time.
    [[nodiscard]] const std::vector<RequestResult>& requests() const { return requests_; }

    [[nodiscard]] std::vector<Count> counts() const override;
    [[nodiscard]] std::optional<std::string> missing_workload(std::string_view files) const override;
    [[nodiscard]] Topology topology() const override;
    [[nodiscard]] LoadEstimate load_estimate() const override;
    [[nodiscard]] std::optional<StateNeeds> states() const override;
    [[nodiscard]] std::optional<std::vector<std::vector<NodeId>>> communication_groups() const override;
    [[nodiscard]] std::optional<Time> shortest_timeout() const override;
    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services services) const override;
    void collect(std::span<const Bytes> worker_models, const Ending& ending) override;
    [[nodiscard]] std::vector<Table> tables() const override { return {request_table(network_, requests_)}; }
    [[nodiscard]] std::vector<Table> details() const override;
    [[nodiscard]] std::vector<Total> totals() const override;
    [[nodiscard]] std::vector<std::string> doubts() const override;

  private:
    Network network_;
    CircuitSet circuits_;
    MakeRouter make_router_;
    std::vector<RequestResult> requests_;
    TimeBins<hardware::PairStatistics> timeline_;
    std::optional<Ending> ending_;  ///< After `collect`.
};

}  // namespace herald::repeater
