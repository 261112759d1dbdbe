#include "herald/tools/driver/state_managers.h"

namespace herald {

StateManagers::StateManagers(const qsm::Catalog& catalog, qsm::Formalism formalism, const Sites& sites,
                             const RunOptions& options, Transport& transport, Reader read_results)
    : read_results_(std::move(read_results)) {
    for (std::uint32_t thread = 0; thread < options.threads; ++thread) {
        const std::uint32_t worker = transport.rank() * options.threads + thread;

        owned_.push_back(std::make_unique<qsm::LocalQsm>(catalog, formalism, sites(worker), options.offload));
        locals_.push_back(owned_.back().get());
    }
    if (transport.ranks() * options.threads > 1 || options.offload == qsm::Offload::all) {
        connect(catalog, formalism, transport);
    }
}

void StateManagers::connect(const qsm::Catalog& catalog, qsm::Formalism formalism, Transport& transport) {
    Bytes bytes;
    if (transport.rank() == 0) {
        const qsm::Reach beyond_process = transport.on_one_host() ? qsm::Reach::host : qsm::Reach::cluster;
        server_ = std::make_unique<qsm::EmbeddedServer>(formalism,
                                                        transport.ranks() == 1 ? qsm::Reach::process : beyond_process);
        client_ = std::make_unique<qsm::GlobalClient>(catalog, *server_);
        put_list(bytes, server_->invitation());
    }
    transport.broadcast(bytes);
    if (transport.rank() != 0) {
        std::string invitation;
        ByteReader(bytes).append_list(invitation);
        client_ = std::make_unique<qsm::GlobalClient>(catalog, invitation);
    }
}

bool StateManagers::flush(std::uint32_t thread) {
    locals_[thread]->flush();
    return locals_[thread]->has_forwarded();
}

void StateManagers::complete(std::uint32_t ranks, bool this_rank_too) {
    if (server_) server_->serve_window(ranks);
    if (this_rank_too) client_->receive(locals_);
}

std::uint32_t StateManagers::outcome(std::uint32_t thread, Deferred handle) const {
    return locals_[thread]->outcome(handle);
}

void StateManagers::finish(std::uint32_t thread) {
    read_results_(thread);
    locals_[thread]->next_window();
}

QsmCounts StateManagers::counts() const {
    QsmCounts total;
    for (const qsm::LocalQsm* local : locals_) {
        const qsm::Counters counted = local->counters();
        total += {counted.operations,   counted.forwarded,  0, counted.batches, counted.cache_hits,
                  counted.cache_misses, counted.live_qubits};
    }
    if (client_) total.round_trips = client_->round_trips();
    if (server_) {
        const qsm::Counters counted = server_->counters();
        total += {0, 0, 0, counted.batches, counted.cache_hits, counted.cache_misses, counted.live_qubits};
    }
    return total;
}

}  // namespace herald
