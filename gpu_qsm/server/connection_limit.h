#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "herald/gpu_qsm/global/zeromq.h"

namespace herald::qsm {

/// Keeps a server's connections within the process's limit on open files, of which each takes one. If ZeroMQ ran out,
/// it would try to accept the next connection again and again, without a pause or a message.
///
/// Some files are held back. Half of them let clients beyond `max_clients` connect, so that they can be told why they
/// are refused. A connection that takes one of the other half is closed at once.
class ConnectionLimit {
  public:
    /// Raises the soft limit on open files, and starts to watch `server`, which must not be bound yet and must outlive
    /// this. `note` hears of closed connections. Throws `Error` if the limit leaves no room for a client.
    ConnectionLimit(zmq::context_t& context, zmq::socket_t& server, std::function<void(std::string_view)> note);
    ConnectionLimit(const ConnectionLimit&) = delete;
    ConnectionLimit& operator=(const ConnectionLimit&) = delete;
    ~ConnectionLimit();

    /// How many clients the server can take, in all its runs together.
    [[nodiscard]] std::size_t max_clients() const { return max_clients_; }
    /// Gives that number and its cause, as in "886 clients, as its limit on open files (ulimit -n) is 1024".
    [[nodiscard]] std::string describe() const;

    /// A poll item that is ready when there are new connections for `enforce`.
    zmq::pollitem_t poll_item() { return incoming(events_); }
    /// Closes the new connections that are beyond the limit. It notes the first, the second, the fourth, and so on.
    void enforce();

  private:
    zmq::socket_t& server_;
    zmq::socket_t events_;
    std::function<void(std::string_view)> note_;
    std::uint64_t max_files_;
    std::uint64_t first_refused_;  ///< The system gives out the lowest free descriptor, so its number is a count.
    std::size_t max_clients_ = 0;
    std::uint64_t closed_ = 0;
    std::uint64_t failed_accepts_ = 0;
};

}  // namespace herald::qsm
