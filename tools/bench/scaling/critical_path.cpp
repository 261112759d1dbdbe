#include "herald/tools/bench/scaling/critical_path.h"

#include <algorithm>
#include <numeric>

#include "herald/kernel/event.h"

namespace herald::scaling {
namespace {

/// Of an operation in a request, with its result in the reply.
constexpr double operation_bytes = 50;

}  // namespace

CriticalPaths::CriticalPaths(std::span<const Candidate> candidates, Workload workload, const Costs& costs)
    : workload_(std::move(workload)),
      costs_(costs),
      seating_(workload_.weights.size(), candidates.size()),
      states_(seating_, workload_.sites) {
    for (const Candidate& candidate : candidates) {
        const std::size_t ranks = candidate.ranks;
        seating_.set(paths_.size(), candidate.assignment);
        paths_.push_back({candidate.window, candidate.stretch, std::vector<Load>(ranks), std::vector<double>(ranks),
                          std::vector<bool>(ranks * ranks)});
    }
}

void CriticalPaths::add(const Step& step) {
    for (Path& path : paths_) enter(path, step.start);
    for (const auto& [node, events] : step.work) {
        const double seconds = events * workload_.weights[node] * costs_.event.seconds;
        const auto ranks = seating_.ranks_of(node);
        for (std::size_t k = 0; k < ranks.size(); ++k) paths_[k].loads[ranks[k]].compute += seconds;
    }
    for (const Step::Letters& letters : step.letters) add_letters(letters);
    for (const Step::Operation& operation : step.operations) add_operation(operation, step.qubits_of(operation));
}

/// A step that needs the global QSM ends its window, however wide that is.
void CriticalPaths::enter(Path& path, Time start) const {
    if (path.end && start < *path.end && path.served == 0) return;
    if (path.end) close_window(path);
    path.end = start + path.window;
    path.weight = start < workload_.busy_from ? 1 : path.stretch;
}

void CriticalPaths::add_letters(const Step::Letters& letters) {
    const auto bytes = static_cast<double>(letters.events * sizeof(Event) + letters.attachments * sizeof(Attachment));
    for_each_of(seating_.parting(letters.from, letters.to), [&](std::size_t k) {
        Path& path = paths_[k];
        const std::uint32_t from = seating_.ranks_of(letters.from)[k];
        const std::uint32_t to = seating_.ranks_of(letters.to)[k];
        const bool one_host = from / costs_.ranks_per_host == to / costs_.ranks_per_host;
        double each_end =
            letters.events * costs_.letter.seconds / 2 + bytes * (one_host ? costs_.byte : costs_.network_byte).seconds;
        if (const std::size_t contact = from * path.loads.size() + to; !path.in_contact[contact]) {
            path.in_contact[contact] = true;
            path.contacts.push_back(contact);
            each_end += costs_.message.seconds;
        }
        path.loads[from].mail += each_end;
        path.loads[to].mail += each_end;
        path.sum.letters += letters.events;
    });
}

void CriticalPaths::add_operation(const Step::Operation& operation, std::span<const qsm::Qubit> qubits) {
    const Partitions global = states_.apply(operation, qubits);
    const auto ranks = seating_.ranks_of(operation.node);
    const auto send = [&](std::size_t k) {
        Load& load = paths_[k].loads[ranks[k]];
        load.states += costs_.forward.seconds;
        load.forwards = true;
        ++paths_[k].served;
    };
    for (std::size_t k = 0; k < ranks.size(); ++k) {
        if ((global >> k & 1U) == 0) {
            paths_[k].loads[ranks[k]].states += costs_.operation.seconds;
        } else {
            send(k);
            ++paths_[k].sum.forwarded;
        }
    }
    for (const Partitions moving : states_.moves()) for_each_of(moving, send);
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
        const double busy = load.compute + load.mail + load.states;
        sum.time += {share * load.compute, share * load.mail, 0, share * load.states};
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
