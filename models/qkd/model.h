#pragma once

#include "herald/models/qkd/distill/cascade.h"
#include "herald/models/qkd/ledger.h"
#include "herald/models/qkd/network.h"
#include "herald/models/scenario/model.h"

namespace herald::qkd {

class QkdModel final : public Model {
  public:
    explicit QkdModel(Network network);

    [[nodiscard]] const Network& network() const { return network_; }
    /// After `collect`, with an entry for each end of every session and request.
    [[nodiscard]] const Ledger& ledger() const { return ledger_; }
    /// Has later runs put every key and pad in the ledger, which then grows with the simulated time.
    void keep_keys() { keep_keys_ = true; }

    [[nodiscard]] std::vector<Count> counts() const override;
    [[nodiscard]] std::optional<std::string> missing_workload(std::string_view files) const override;
    /// The quantum channels come first, in the order of the sessions.
    [[nodiscard]] Topology topology() const override;
    /// In detections a second. A quantum channel's traffic stands for the classical letters of its session too.
    [[nodiscard]] LoadEstimate load_estimate() const override;
    [[nodiscard]] std::optional<Time> shortest_timeout() const override { return never; }
    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services services) const override;
    void collect(std::span<const Bytes> worker_models, const Ending& ending) override;
    [[nodiscard]] std::vector<Table> tables() const override;
    [[nodiscard]] std::vector<Table> details() const override;
    [[nodiscard]] std::vector<Total> totals() const override;

  private:
    Network network_;
    Shuffles shuffles_;
    bool keep_keys_ = false;
    Ledger ledger_;
    Time reached_;  ///< By the run that `ledger_` is of.
};

}  // namespace herald::qkd
