#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "herald/kernel/node.h"
#include "herald/models/scenario/topology.h"
#include "herald/support/bytes.h"
#include "herald/support/table.h"

namespace herald {

namespace qsm {
class Catalog;
class LocalQsm;
enum class Formalism : std::uint8_t;
}  // namespace qsm

/// An entangled pair that both of its ends have taken.
struct Delivery {
    EventKey key;  ///< Of the event in which the second end took the pair.
    std::uint64_t request = 0;
    double estimate = 0;
    double true_fidelity = 0;
};

/// What a model that keeps quantum states asks of the state managers.
struct StateNeeds {
    const qsm::Catalog* catalog = nullptr;
    qsm::Formalism formalism{};
    /// By node. Node 0 has the first sites, node 1 the next, and so on.
    std::vector<std::uint32_t> sites;
    std::uint64_t state_values = 0;  ///< Real numbers in the largest state.
};

/// One worker's share of a model. Its nodes never run at the same time, so they may share scratch space and statistics.
/// Which nodes share a worker must have no effect on any result.
class WorkerModel {
  public:
    /// What a worker model is given to work with.
    struct Services {
        qsm::LocalQsm* states = nullptr;                 ///< For a model that has `StateNeeds`.
        std::function<void(const Delivery&)> delivered;  ///< Unset if nobody listens.
    };

    WorkerModel() = default;
    WorkerModel(const WorkerModel&) = delete;
    WorkerModel& operator=(const WorkerModel&) = delete;
    virtual ~WorkerModel() = default;

    /// Builds the node `id`. The caller keeps it alive until after `pack`, and destroys it before the worker model.
    virtual std::unique_ptr<Node> make_node(NodeId id) = 0;

    /// Is called, in a model that has `StateNeeds`, when the operations logged so far have run and their handles can be
    /// read.
    virtual void read_states() {}

    /// Returns what `Model::collect` needs from this worker. It is called after the last event.
    [[nodiscard]] virtual Bytes pack() const = 0;
};

/// How a run came to its end.
struct Ending {
    std::uint64_t live_qubits = 0;
    /// For a run that was asked to stop: every event before this time has run, and some later ones have not.
    std::optional<Time> stopped_at{};
};

/// A checked scenario of one family of networks. Every rank has an equal one.
class Model {
  public:
    /// The number of things of one kind in the scenario, such as routers.
    struct Count {
        std::string_view noun;  ///< In the singular. Its plural is the field of `herald check`.
        std::uint64_t number = 0;
    };
    /// One line of the summary on a terminal.
    struct Total {
        std::string label;  ///< At most 8 letters.
        std::string text;   ///< Printable.
    };

    Model() = default;
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    virtual ~Model() = default;

    /// Returns the size of the scenario, as `herald check` reports it.
    [[nodiscard]] virtual std::vector<Count> counts() const = 0;
    /// If there is nothing to simulate, returns a message that shows how to add something. `files` names the scenario's
    /// files, quoted for a shell.
    [[nodiscard]] virtual std::optional<std::string> missing_workload(std::string_view /*files*/) const { return {}; }

    [[nodiscard]] virtual Topology topology() const = 0;
    [[nodiscard]] virtual LoadEstimate load_estimate() const = 0;
    /// Returns what the model needs of the state managers, or nothing if it keeps no quantum states.
    [[nodiscard]] virtual std::optional<StateNeeds> states() const { return {}; }

    /// Returns groups of nodes such that each shared state, and each message that takes no listed channel, stays inside
    /// one group. Ranks then need not wait for those with which they share no group. Returns nothing if the groups are
    /// not known.
    [[nodiscard]] virtual std::optional<std::vector<std::vector<NodeId>>> communication_groups() const { return {}; }
    /// Returns the model's shortest timeout, or `never` if it has none, provided that any message may be late except
    /// those to stations. Returns nothing if the model cannot take late messages.
    [[nodiscard]] virtual std::optional<Time> shortest_timeout() const { return {}; }

    /// Returns an empty share of the model for one worker. The model must outlive it.
    [[nodiscard]] virtual std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services services) const = 0;

    /// Takes in what all the worker models of a run have packed, in place of any earlier results. Throws
    /// `std::logic_error` if they contradict each other.
    virtual void collect(std::span<const Bytes> worker_models, const Ending& ending) = 0;

    /// Returns the results. Before `collect`, it returns the same tables without rows.
    [[nodiscard]] virtual std::vector<Table> tables() const = 0;
    /// Works as `tables`, for tables that are too long for a summary and go only to a result folder.
    [[nodiscard]] virtual std::vector<Table> details() const { return {}; }
    /// Returns the lines that sum up the results on a terminal.
    [[nodiscard]] virtual std::vector<Total> totals() const = 0;
    /// Returns reasons to doubt the results, each as one printable line.
    [[nodiscard]] virtual std::vector<std::string> doubts() const { return {}; }
};

}  // namespace herald
