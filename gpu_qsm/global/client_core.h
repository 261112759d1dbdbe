#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/local/local_qsm.h"
#include "herald/gpu_qsm/wire/protocol.h"

namespace herald::qsm {

/// A client of the global QSM, without a transport: it makes requests and takes replies in turn.
class ClientCore {
  public:
    /// The catalog must outlive this. No other client of the run may have the number `client`.
    ClientCore(const Catalog& catalog, const RunToken& token, std::uint64_t client);

    /// Returns the message for what the workers have forwarded, which is valid until the next request. Throws `Error`
    /// if a worker has not flushed, or the last request has not been answered.
    std::string_view request(std::span<LocalQsm* const> workers, std::uint64_t window = 0);

    /// Throws `Error` unless the reply to a request for these workers is due.
    void require_awaited(std::span<LocalQsm* const> workers) const;
    /// Gives the workers their results, or throws the `Error` that the reply holds.
    void accept(std::string_view reply, std::span<LocalQsm* const> workers);

    /// How many replies have been accepted.
    [[nodiscard]] std::uint64_t round_trips() const { return header_.sequence; }

  private:
    /// The server knows the entries of each kind by the order in which this client defined them.
    struct Numbering {
        std::vector<std::uint32_t> by_id;  ///< One more than the number, or 0 if not yet defined.
        std::uint32_t defined = 0;
    };

    std::uint32_t number_of(Tag tag, std::uint32_t id);
    void define(Tag tag, std::uint32_t id);

    const Catalog& catalog_;
    RequestHeader header_;
    ByEntryTag<Numbering> numberings_;
    ByteWriter out_;
    std::vector<LocalQsm*> awaiting_;  ///< The workers of the request that has not been answered, if any.
};

}  // namespace herald::qsm
