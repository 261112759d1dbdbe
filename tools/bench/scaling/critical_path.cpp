#include "herald/tools/bench/scaling/critical_path.h"

#include <algorithm>
#include <numeric>

#include "herald/gpu_qsm/engine/ownership.h"
#include "herald/kernel/event.h"

namespace herald::scaling {
namespace {

/// Of an operation in a request, with its result in the reply.
constexpr double operation_bytes = 50;

}  // namespace

/// All that the projection knows of a qubit's state: the partitions under which it is global.
struct ProjectedLocation {
    Partitions global = 0;
};

/// Applies the QSM's rules of ownership under all candidates at once, and charges ranks in place of doing arithmetic.
class CriticalPaths::States : public qsm::Ownership<States, ProjectedLocation> {
  public:
    explicit States(CriticalPaths& owner) : owner_(owner), site_ends_(owner.workload_.sites.size()) {
        std::partial_sum(owner.workload_.sites.begin(), owner.workload_.sites.end(), site_ends_.begin());
    }

    /// Takes the next operation in key order.
    void add(const Step::Operation& operation, std::span<const qsm::Qubit> qubits) {
        current_ = operation;
        qubits_ = qubits;
        forwarded_ = 0;
        apply({{}, {qubits.front(), qubits.back()}, 0, 0, operation.count, operation.kind});
        const auto ranks = owner_.partitions_.ranks_of(operation.node);
        for (std::size_t k = 0; k < ranks.size(); ++k) {
            Path& path = owner_.paths_[k];
            if ((forwarded_ >> k & 1U) != 0) {
                ++path.sum.forwarded;
            } else {
                path.loads[ranks[k]].states += owner_.costs_.operation.seconds;
            }
        }
    }

  private:
    friend Ownership;
    using Operation = qsm::Operation;

    [[nodiscard]] std::span<const qsm::Qubit> qubits_of(const Operation& /*operation*/) const { return qubits_; }
    static bool has_global_qsm() { return true; }
    static Partitions global_under(const Record& record) { return record.global; }
    [[nodiscard]] Partitions global_when_set(qsm::Qubit qubit) const {
        const auto holder = std::ranges::upper_bound(site_ends_, qubit.site()) - site_ends_.begin();
        return owner_.partitions_.separating(current_.node, static_cast<std::uint32_t>(holder)) |
               serials_.reaching(qubit);
    }

    void note_global(qsm::Qubit qubit, Partitions partitions) { serials_.add(qubit, partitions); }
    void move_state(const Operation& /*operation*/, Record& record, Partitions moving) {
        Table::for_each_in_state(record, [&](Record& other) { other.global |= moving; });
        charge_sending(moving);
    }
    void forward(const Operation& /*operation*/, Partitions global) {
        forwarded_ = global;
        charge_sending(global);
    }

    void charge_sending(Partitions partitions) {
        for_each_of(partitions, [&](std::size_t k) {
            Load& load = owner_.paths_[k].loads[owner_.partitions_.ranks_of(current_.node)[k]];
            load.states += owner_.costs_.forward.seconds;
            load.forwards = true;
            ++owner_.paths_[k].served;
        });
    }

    void set(const Operation& /*operation*/, std::span<const qsm::Qubit> qubits) {
        Record* first = nullptr;
        for (const qsm::Qubit qubit : qubits) {
            Record& record = table().insert(qubit);
            record.global = forwarded_;
            if (first == nullptr) first = &record;
            Table::join(*first, record);
        }
    }
    void run_circuit(const Operation& /*operation*/, std::span<Record* const> named) {
        for (Record* record : named.subspan(1)) Table::join(*named[0], *record);
        for (std::size_t k = 0; k < named.size(); ++k) {
            if ((current_.measured >> k & 1U) != 0) table().remove(*named[k]);
        }
    }
    void discard(const Operation& /*operation*/, Record& record) { table().remove(record); }
    void take_pair(const Operation& /*operation*/, Record& a, Record& b) {
        table().remove(a);
        table().remove(b);
    }
    static void idle(const Operation& /*operation*/, Record& /*record*/) {}
    static void get(const Operation& /*operation*/, std::span<Record* const> /*named*/) {}
    static void import_state(const Operation& /*operation*/) {}

    CriticalPaths& owner_;
    std::vector<std::uint32_t> site_ends_;  ///< By node, one past its last site.
    qsm::GlobalSerials serials_;

    // The operation that is being applied, and the partitions under which it has been forwarded.
    Step::Operation current_;
    std::span<const qsm::Qubit> qubits_;
    Partitions forwarded_ = 0;
};

CriticalPaths::CriticalPaths(std::span<const Candidate> candidates, Workload workload, const Costs& costs)
    : workload_(std::move(workload)),
      costs_(costs),
      partitions_(workload_.weights.size(), candidates.size()),
      states_(std::make_unique<States>(*this)) {
    for (const Candidate& candidate : candidates) {
        const std::size_t ranks = candidate.ranks;
        partitions_.set(paths_.size(), candidate.assignment);
        paths_.push_back({candidate.window, candidate.stretch, std::vector<Load>(ranks), std::vector<double>(ranks),
                          std::vector<bool>(ranks * ranks)});
    }
}

CriticalPaths::~CriticalPaths() = default;

void CriticalPaths::add(const Step& step) {
    for (Path& path : paths_) enter(path, step.start);
    for (const auto& [node, events] : step.work) {
        const double seconds = events * workload_.weights[node] * costs_.event.seconds;
        const auto ranks = partitions_.ranks_of(node);
        for (std::size_t k = 0; k < ranks.size(); ++k) paths_[k].loads[ranks[k]].compute += seconds;
    }
    for (const Step::Traffic& traffic : step.traffic) add_traffic(traffic);
    for (const Step::Operation& operation : step.operations) states_->add(operation, step.qubits_of(operation));
}

/// A step that needs the global QSM ends its window, however wide that is.
void CriticalPaths::enter(Path& path, Time start) const {
    if (path.end && start < *path.end && path.served == 0) return;
    if (path.end) close_window(path);
    path.end = start + path.window;
    path.weight = start < workload_.busy_from ? 1 : path.stretch;
}

void CriticalPaths::add_traffic(const Step::Traffic& traffic) {
    const auto bytes = static_cast<double>(traffic.events * sizeof(Event) + traffic.attachments * sizeof(Attachment));
    for_each_of(partitions_.separating(traffic.from, traffic.to), [&](std::size_t k) {
        Path& path = paths_[k];
        const std::uint32_t from = partitions_.ranks_of(traffic.from)[k];
        const std::uint32_t to = partitions_.ranks_of(traffic.to)[k];
        const bool one_host = from / costs_.ranks_per_host == to / costs_.ranks_per_host;
        double each_end = traffic.events * costs_.remote_event.seconds / 2 +
                          bytes * (one_host ? costs_.byte : costs_.network_byte).seconds;
        if (const std::size_t contact = from * path.loads.size() + to; !path.in_contact[contact]) {
            path.in_contact[contact] = true;
            path.contacts.push_back(contact);
            each_end += costs_.message.seconds;
        }
        path.loads[from].communicate += each_end;
        path.loads[to].communicate += each_end;
        path.sum.remote_events += traffic.events;
    });
}

void CriticalPaths::close_window(Path& path) const {
    Projection& sum = path.sum;
    const auto ranks = static_cast<std::uint32_t>(path.loads.size());
    const double share = path.weight / ranks;
    double slowest = 0;
    double all = 0;
    std::uint32_t clients = 0;
    for (std::uint32_t rank = 0; rank < ranks; ++rank) {
        const Load load = std::exchange(path.loads[rank], {});
        const double busy = load.compute + load.communicate + load.states;
        sum.time += {share * load.compute, share * load.communicate, 0, share * load.states};
        path.totals[rank] += path.weight * busy;
        slowest = std::max(slowest, busy);
        all += busy;
        clients += load.forwards ? 1 : 0;
    }
    sum.time.wait += path.weight * slowest - share * all;

    // In each round of Bruck's all-to-all, a rank passes on the reports for half of the ranks.
    const bool one_host = ranks <= costs_.ranks_per_host;
    const double latency = (one_host ? costs_.latency : costs_.network_latency).seconds;
    const double byte = (one_host ? costs_.byte : costs_.network_byte).seconds;
    const double barrier = barrier_rounds(ranks) * (latency + byte * sizeof(WindowReport) * ranks / 2);
    // In a wide window, the ranks meet once more to learn that all have reached the step that the QSM is to serve.
    const std::uint32_t meetings = clients != 0 && path.window > workload_.step ? 2 : 1;
    sum.barrier_s += path.weight * meetings * barrier;

    if (clients != 0) {
        const auto served = static_cast<double>(path.served);
        const double bytes = served * operation_bytes;
        sum.global_operations_s += path.weight * served * (costs_.operation.seconds + costs_.serve.seconds);
        sum.global_messages_s +=
            path.weight *
            (2 * latency + clients * (costs_.request.seconds + 2 * costs_.message.seconds) + bytes * byte);
    }
    sum.windows += meetings;
    sum.round_trips += clients;

    for (const std::size_t contact : path.contacts) path.in_contact[contact] = false;
    path.contacts.clear();
    path.served = 0;
}

std::vector<Projection> CriticalPaths::finish() {
    std::vector<Projection> projections;
    for (Path& path : paths_) {
        if (path.end) close_window(path);
        Projection& sum = projections.emplace_back(path.sum);
        const double mean =
            std::reduce(path.totals.begin(), path.totals.end()) / static_cast<double>(path.totals.size());
        sum.imbalance_s = std::max(0.0, std::ranges::max(path.totals) - mean);
        sum.fluctuation_s = std::max(0.0, sum.time.wait - sum.imbalance_s);
        sum.time.wait += sum.barrier_s;
        sum.time.deferred += sum.global_operations_s + sum.global_messages_s;
    }
    return projections;
}

}  // namespace herald::scaling
