#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "herald/tools/bench/qsm/figures.h"

namespace herald::bench {

/// One run on a global QSM, with all its clients driven from one thread.
class ServerHandle {
  public:
    virtual ~ServerHandle() = default;

    /// Has one window served. Each reply is valid until the next call.
    virtual void exchange(std::span<const std::string_view> requests, std::span<std::string_view> replies) = 0;
    /// What the global QSM has done for this run so far.
    virtual qsm::Usage usage() = 0;
    /// Ends the run in good order.
    virtual void close() {}
};

/// What the cases of a benchmark run on.
struct Targets {
    qsm::ChosenBackend backend;
    qsm::ServerAddress server;
};

/// Starts a run on the global QSM that the case names. Its path must not be `local`.
std::unique_ptr<ServerHandle> open_server(const Case& of, const Targets& targets);

/// The bytes of these messages together.
std::uint64_t bytes_of(std::span<const std::string_view> messages);

}  // namespace herald::bench
