#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/local/engines.h"
#include "herald/gpu_qsm/wire/protocol.h"

namespace herald::qsm {

/// The global QSM of one run, without a transport: it turns a window's requests into replies.
class ServerCore {
  public:
    ServerCore(Formalism formalism, std::unique_ptr<Backend> backend);

    /// Takes one request from each client that has work in this window, and runs all their operations in key order.
    /// The caller has checked their tokens. After an `Error`, every later call throws.
    void serve(std::span<const std::string_view> requests);

    /// The reply to the request with this index in the last `serve`. It is valid until the next.
    [[nodiscard]] std::string_view reply(std::size_t request) const { return answers_[request].reply.bytes(); }

    /// Takes the number of the client that holds each site. The numbers must be small. A reply then names only the
    /// qubits that were set at its own client's sites, and not those of all clients.
    void locate_sites(std::vector<std::uint32_t> clients);

    /// Makes it an `Error` to need more than this for states, definitions, and a window's requests and results.
    void limit_memory(std::uint64_t bytes) { memory_limit_ = bytes; }
    /// Empties the cache of compiled programs, so that a benchmark can show what it is worth.
    void forget_programs() { engine_->forget_programs(); }

    /// Sums up every measurement outcome so far, in a way that no order, batch or back end changes.
    [[nodiscard]] std::uint64_t outcome_digest() const { return outcome_digest_; }
    [[nodiscard]] Counters counters() const;
    [[nodiscard]] std::string_view backend() const { return engine_->backend(); }

  private:
    struct Client {
        std::uint64_t requests = 0;
        std::uint64_t last_window = 0;
        ByEntryTag<std::vector<std::uint32_t>> ids;  ///< The ids in `catalog_` of the client's definitions.
    };

    struct Answer {
        std::uint64_t client = 0;
        std::uint64_t sequence = 0;
        std::uint32_t end = 0;  ///< The index in the log after the request's last operation.
        ByteWriter reply;
    };

    Client& admit(const RequestHeader& header);
    void decode(std::string_view request, Answer& answer);
    void sort_remotely_set();
    void encode(std::uint32_t begin, Answer& answer);

    Formalism formalism_;
    Catalog catalog_;
    std::unique_ptr<StateEngine> engine_;
    std::map<std::uint64_t, Client> clients_;
    Log log_;
    Results results_;
    std::vector<Answer> answers_;
    /// Live qubits that were set in this window at another worker's site. Replies list them, so that the site's own
    /// worker can see to it that there is no second copy.
    std::vector<Qubit> remotely_set_;
    std::vector<std::uint32_t> client_of_site_;
    std::vector<std::vector<Qubit>> set_at_client_;  ///< The same qubits by client, if the sites have been located.
    std::uint64_t windows_ = 0;
    std::uint64_t operations_ = 0;
    std::uint64_t outcome_digest_ = 0;
    std::uint64_t memory_limit_ = no_memory_limit;
    std::uint64_t defined_bytes_ = 0;  ///< The memory of the clients' definitions.
    std::uint64_t window_bytes_ = 0;   ///< The memory of this window's requests, log and results.
    bool failed_ = false;
};

}  // namespace herald::qsm
