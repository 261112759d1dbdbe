#pragma once

#include "herald/models/qkd/distill/cascade.h"
#include "herald/models/qkd/model/results.h"
#include "herald/models/scenario/model.h"

namespace herald::qkd {

/// A QKD network and, after `collect`, the results of its run.
class QkdModel final : public Model {
  public:
    explicit QkdModel(Network network);

    [[nodiscard]] const Network& network() const { return network_; }
    /// After `collect`, this has an entry for each end of every session and request.
    [[nodiscard]] const Statistics& statistics() const { return statistics_; }
    /// Makes later runs store every key and pad in the statistics, which then grow with the simulated time.
    void keep_keys() { keep_keys_ = true; }

    [[nodiscard]] std::vector<Count> counts() const override;
    [[nodiscard]] std::optional<std::string> missing_workload(std::string_view files) const override;
    /// The quantum channels come first, in the order of the sessions.
    [[nodiscard]] Topology topology() const override;
    /// In detections a second. A quantum channel's traffic stands for the classical messages of its session too.
    [[nodiscard]] LoadEstimate load_estimate() const override;
    [[nodiscard]] std::optional<Time> shortest_timeout() const override { return never; }
    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services services) const override;
    void collect(std::span<const Bytes> worker_models, const Ending& ending) override;
    [[nodiscard]] std::vector<Table> tables() const override;
    [[nodiscard]] std::vector<Table> details() const override;
    [[nodiscard]] std::vector<Total> totals() const override;
    /// There are none after a run that was stopped early, since that explains all that is missing.
    [[nodiscard]] std::vector<std::string> doubts() const override { return doubts_; }

  private:
    Network network_;
    Permutations permutations_;
    bool keep_keys_ = false;
    Statistics statistics_;
    SecretShares secret_shares_;
    std::vector<std::string> doubts_;
    Time reached_;  ///< By the run that `statistics_` is of.
};

}  // namespace herald::qkd
