#include "herald/tools/driver/state_managers.h"

namespace herald {

StateManagers::StateManagers(const GlobalNeeds& needs, const Sites& sites, const RunOptions& options,
                             Transport& transport, Reader read_results)
    : global_(connect_global_qsm(needs, options, transport)), read_results_(std::move(read_results)) {
    for (std::uint32_t thread = 0; thread < options.threads; ++thread) {
        const std::uint32_t worker = transport.rank() * options.threads + thread;

        owned_.push_back(
            std::make_unique<qsm::LocalQsm>(needs.catalog, needs.formalism, sites(worker), options.offload));
        locals_.push_back(owned_.back().get());
    }
}

bool StateManagers::flush(std::uint32_t thread) {
    locals_[thread]->flush();
    return locals_[thread]->has_forwarded();
}

void StateManagers::complete(std::uint32_t ranks, bool this_rank_too) {
    global_.link->complete(locals_, global_windows_++, ranks, this_rank_too);
}

std::uint32_t StateManagers::outcome(std::uint32_t thread, Deferred handle) const {
    return locals_[thread]->outcome(handle);
}

void StateManagers::finish(std::uint32_t thread) {
    read_results_(thread);
    locals_[thread]->next_window();
    if (thread == 0 && global_.link) global_.link->check();
}

QsmCounts StateManagers::close() {
    QsmCounts total = global_.link ? global_.link->close() : QsmCounts{};
    for (const qsm::LocalQsm* local : locals_) {
        const qsm::Counters counted = local->counters();
        total += {counted.operations,   counted.forwarded,  0, counted.batches, counted.cache_hits,
                  counted.cache_misses, counted.live_qubits};
    }
    return total;
}

}  // namespace herald
