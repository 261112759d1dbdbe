#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <gmock/gmock.h>

#include "herald/gpu_qsm/global/global_qsm.h"
#include "herald/gpu_qsm/selftest/script_writer.h"

namespace herald::qsm::test {

/// Matches a callable that throws an `Error` with this in its text.
inline auto fails_with(const std::string& text) { return testing::ThrowsMessage<Error>(testing::HasSubstr(text)); }

/// Where sites are, and how workers reach the server.
struct Placement {
    std::vector<unsigned> worker_of_site;
    unsigned ranks = 1;  ///< Worker w is on rank w modulo this.
    Offload offload = Offload::shared;
    Reach reach = Reach::process;
};

/// Workers, their ranks' clients and a server with real sockets, driven from one thread.
class Cluster {
  public:
    Cluster(const Catalog& catalog, Formalism formalism, const Placement& placement)
        : server(formalism, placement.reach), worker_of_site_(placement.worker_of_site) {
        const unsigned count = *std::max_element(worker_of_site_.begin(), worker_of_site_.end()) + 1;
        for (unsigned worker = 0; worker < count; ++worker) {
            std::vector<bool> local;
            local.reserve(worker_of_site_.size());
            for (const unsigned owner : worker_of_site_) local.push_back(owner == worker);
            workers.emplace_back(catalog, formalism, local, placement.offload);
        }
        for (unsigned rank = 0; rank < placement.ranks; ++rank) {
            if (rank == 0 || placement.reach == Reach::process) {
                clients.emplace_back(catalog, server);
            } else {
                clients.emplace_back(catalog, server.connection_info());
            }
        }
    }

    LocalQsm& at(Qubit qubit) { return workers[worker_of_site_[qubit.site()]]; }

    /// Ends a window, up to the point at which results can be read.
    void settle() {
        std::vector<std::vector<LocalQsm*>> by_rank(clients.size());
        std::vector<std::size_t> senders;
        for (std::size_t worker = 0; worker < workers.size(); ++worker) {
            workers[worker].flush();
            by_rank[worker % clients.size()].push_back(&workers[worker]);
        }
        for (std::size_t rank = 0; rank < clients.size(); ++rank) {
            if (std::none_of(by_rank[rank].begin(), by_rank[rank].end(), std::mem_fn(&LocalQsm::has_forwarded)))
                continue;
            clients[rank].send(by_rank[rank]);
            senders.push_back(rank);
        }
        if (!senders.empty()) server.serve_window(static_cast<unsigned>(senders.size()));
        for (const std::size_t rank : senders) clients[rank].receive(by_rank[rank]);
    }

    void next_window() {
        for (LocalQsm& worker : workers) worker.next_window();
    }

    EmbeddedServer server;
    std::vector<LocalQsm> workers;
    std::vector<GlobalClient> clients;

  private:
    std::vector<unsigned> worker_of_site_;
};

inline Preparation werner(double fidelity) {
    const double other = (1 - fidelity) / 3;
    return Preparation::bell_mixture({fidelity, other, other, other});
}

inline Circuit bell_measurement() { return Circuit(2).cx(0, 1).h(0).measure(0).measure(1); }

}  // namespace herald::qsm::test
