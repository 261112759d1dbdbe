#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "herald/gpu_qsm/global/global_qsm.h"
#include "herald/gpu_qsm/global/invitation.h"

// Carries messages over ZeroMQ, and knows nothing of them but their token and window. Every failure is an `Error`.

namespace herald::qsm {

/// From the system's source of entropy. Never for anything that affects results.
std::uint64_t unpredictable_bits();

/// The server's end: a ROUTER socket.
class Listener {
  public:
    Listener(Reach reach, std::chrono::milliseconds patience);
    ~Listener();

    [[nodiscard]] const Invitation& invitation() const;

    /// Waits for this many messages with the run's token and this window. It keeps those of other windows for a later
    /// call, and drops those with any other token.
    void collect(unsigned count, std::uint64_t window);
    /// The messages of the last `collect`, even if that gave up.
    [[nodiscard]] std::span<const std::string_view> requests() const;

    void answer(std::size_t request, std::string_view reply);

  private:
    friend class Connection;
    struct Parts;

    std::unique_ptr<Parts> parts_;
};

/// A client's end: a DEALER socket.
class Connection {
  public:
    /// Within the process.
    explicit Connection(Listener& listener);
    Connection(const Invitation& invitation, std::chrono::milliseconds patience);
    ~Connection();

    void send(std::string_view request);
    /// The reply is valid until the next call.
    std::string_view receive();

  private:
    struct Parts;

    std::unique_ptr<Parts> parts_;
};

}  // namespace herald::qsm
