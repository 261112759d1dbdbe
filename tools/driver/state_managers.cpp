#include "herald/tools/driver/state_managers.h"

#include <numeric>

namespace herald {
namespace {

/// No window has more states than there can be pairs in the sites.
GlobalNeeds global_needs(const StateNeeds& needs, const Layout& layout, const Transport& transport,
                         qsm::Recorder* recorder) {
    const std::uint64_t sites = std::accumulate(needs.sites.begin(), needs.sites.end(), std::uint64_t{0});
    GlobalNeeds global{
        *needs.catalog, needs.formalism, {needs.state_values, std::max<std::uint64_t>(sites / 2, 1)}, recorder};
    if (transport.rank() != 0 || transport.ranks() == 1) return global;
    for (std::size_t node = 0; node < needs.sites.size(); ++node) {
        global.rank_of_site.insert(global.rank_of_site.end(), needs.sites[node],
                                   layout.placements[node].worker / layout.threads);
    }
    return global;
}

/// For each site, whether the worker holds it.
std::vector<bool> sites_of(const StateNeeds& needs, const Layout& layout, std::uint32_t worker) {
    std::vector<bool> sites;
    for (std::size_t node = 0; node < needs.sites.size(); ++node) {
        sites.resize(sites.size() + needs.sites[node], layout.placements[node].worker == worker);
    }
    return sites;
}

}  // namespace

StateManagers::StateManagers(const StateNeeds& needs, const Layout& layout, const RunOptions& options,
                             Transport& transport, qsm::Recorder* recorder, Reader read_results)
    : global_(connect_global_qsm(global_needs(needs, layout, transport, recorder), options, transport)),
      read_results_(std::move(read_results)) {
    for (std::uint32_t thread = 0; thread < options.threads; ++thread) {
        const std::uint32_t worker = transport.rank() * options.threads + thread;
        owned_.push_back(std::make_unique<qsm::LocalQsm>(*needs.catalog, needs.formalism,
                                                         sites_of(needs, layout, worker), options.offload));
        locals_.push_back(owned_.back().get());
    }
}

bool StateManagers::flush(std::uint32_t thread) {
    locals_[thread]->flush();
    return locals_[thread]->has_forwarded();
}

void StateManagers::complete(std::uint64_t batch, std::uint32_t ranks, bool this_rank_too) {
    global_.link->complete(locals_, batch, ranks, this_rank_too);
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
