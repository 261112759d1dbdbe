#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "herald/gpu_qsm/global/connection_info.h"
#include "herald/gpu_qsm/global/global_qsm.h"

// Carries messages over ZeroMQ, and knows nothing of them but their token and window. Every failure is an `Error`.

namespace herald::qsm {

/// Returns bits from the system's source of entropy. They must never affect results.
std::uint64_t unpredictable_bits();

/// The server's end: a ROUTER socket.
class Listener {
  public:
    /// Binds to an address of its own choice. `collect` gives up after `timeout`.
    Listener(Reach reach, std::chrono::milliseconds timeout);
    ~Listener();

    /// What a `Connection` needs to reach this listener.
    [[nodiscard]] const ConnectionInfo& connection_info() const;

    /// Waits for this many messages with the run's token and this window. It keeps those of other windows for a later
    /// call, and drops those with any other token.
    void collect(unsigned count, std::uint64_t window);
    /// The messages of the last `collect`, even if that gave up.
    [[nodiscard]] std::span<const std::string_view> requests() const;

    /// Sends a reply to the client that sent the message with this index in `requests`.
    void answer(std::size_t request, std::string_view reply);

  private:
    friend class Connection;
    struct Parts;

    std::unique_ptr<Parts> parts_;
};

/// A client's end: a DEALER socket.
class Connection {
  public:
    /// Connects to a listener in this process.
    explicit Connection(Listener& listener);
    /// Connects to a listener in any process. `receive` gives up after `timeout`.
    Connection(const ConnectionInfo& connection_info, std::chrono::milliseconds timeout);
    ~Connection();

    void send(std::string_view request);
    /// Waits for the reply, which is valid until the next call.
    std::string_view receive();

  private:
    struct Parts;

    std::unique_ptr<Parts> parts_;
};

}  // namespace herald::qsm
