#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/plan/planner.h"
#include "herald/gpu_qsm/wire/protocol.h"

namespace herald::qsm {

/// The global QSM of one run, without a transport: it turns a window's requests into replies.
class ServerCore {
  public:
    ServerCore(Formalism formalism, std::unique_ptr<Backend> backend);

    /// Takes one request from each client that has work in this window, and runs all their operations in key order.
    /// The caller has checked their tokens. After an `Error`, every later call throws.
    void serve(std::span<const std::string_view> requests);

    /// The reply to one of the requests of the last window.
    [[nodiscard]] std::string_view reply(std::size_t request) const { return answers_[request].reply.bytes(); }

    [[nodiscard]] Counters counters() const;
    [[nodiscard]] std::string_view backend() const { return planner_.backend(); }

  private:
    struct Client {
        std::uint64_t requests = 0;
        std::uint64_t last_window = 0;
        ByEntryTag<std::vector<std::uint32_t>> ids;  ///< In this catalog, of the entries that the client defined.
    };

    struct Answer {
        std::uint64_t sequence = 0;
        std::uint32_t end = 0;  ///< Of the request's operations in the log.
        ByteWriter reply;
    };

    Client& admit(const RequestHeader& header);
    void decode(std::string_view request, Answer& answer);
    void encode(std::uint32_t begin, Answer& answer) const;

    Formalism formalism_;
    Catalog catalog_;
    Planner planner_;
    std::map<std::uint64_t, Client> clients_;
    Log log_;
    Results results_;
    std::vector<Answer> answers_;
    /// Live qubits that were set in this window at another worker's site. Replies list them, so that the site's own
    /// worker can see to it that there is no second copy.
    std::vector<Qubit> born_abroad_;
    std::uint64_t windows_ = 0;
    std::uint64_t operations_ = 0;
    bool failed_ = false;
};

}  // namespace herald::qsm
