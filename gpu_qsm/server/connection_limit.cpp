#include "herald/gpu_qsm/server/connection_limit.h"

#include <algorithm>
#include <bit>
#include <system_error>

#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "herald/gpu_qsm/circuit/encoding.h"

namespace herald::qsm {
namespace {

std::uint64_t files_held_back(std::uint64_t max_files) { return std::min<std::uint64_t>(max_files / 4, 128); }

/// The lowest free descriptor, or `otherwise` if there is none.
std::uint64_t files_in_use(std::uint64_t otherwise) {
    const int probe = eventfd(0, EFD_CLOEXEC);
    if (probe < 0) return otherwise;
    close(probe);
    return probe;
}

}  // namespace

ConnectionLimit::ConnectionLimit(zmq::context_t& context, zmq::socket_t& server,
                                 std::function<void(std::string_view)> note)
    : server_(server),
      events_(context, zmq::socket_type::pair),
      note_(std::move(note)),
      max_files_(raise_file_limit()),
      first_refused_(max_files_ - files_held_back(max_files_) / 2) {
    constexpr std::uint64_t files_to_come = 2;  // The monitor's socket and the listening one.
    const std::uint64_t taken = files_in_use(max_files_) + files_to_come + files_held_back(max_files_);
    if (taken >= max_files_) {
        throw Error(
            fmt::format("the limit on open files (ulimit -n) is {}, which leaves none for a client", max_files_));
    }
    max_clients_ = max_files_ - taken;

    constexpr const char* endpoint = "inproc://herald-qsm-connections";
    events_.set(zmq::sockopt::linger, 0);
    events_.set(zmq::sockopt::rcvhwm, 0);  // A full queue would stop ZeroMQ's thread.
    if (zmq_socket_monitor(server.handle(), endpoint, ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_ACCEPT_FAILED) != 0) {
        throw zmq::error_t();
    }
    events_.connect(endpoint);
}

// ZeroMQ would wait for ever to report an event to a socket that has been closed.
ConnectionLimit::~ConnectionLimit() { zmq_socket_monitor(server_.handle(), nullptr, 0); }

std::string ConnectionLimit::describe() const {
    return fmt::format("{} clients, as its limit on open files (ulimit -n) is {}", max_clients_, max_files_);
}

void ConnectionLimit::enforce() {
    constexpr int most_events_in_turn = 1024;
    for (int turn = 0; turn < most_events_in_turn; ++turn) {
        const std::vector<std::string> event = take_frames(events_);
        if (event.empty()) return;
        WireReader reader(event[0]);
        const bool accepted = reader.take<std::uint16_t>() == ZMQ_EVENT_ACCEPTED;
        const auto value = reader.take<std::int32_t>();  // The descriptor, or else the error.
        if (accepted && static_cast<std::uint64_t>(value) >= first_refused_) {
            // ZeroMQ closes it in turn. If it has already, the number can only have gone to a connection as unwanted.
            shutdown(value, SHUT_RDWR);
            if (!std::has_single_bit(++closed_)) continue;
            note_(fmt::format("a connection was closed ({} so far): the server takes {}", closed_, describe()));
        } else if (!accepted && value != EAGAIN) {
            ++failed_accepts_;
            if (!std::has_single_bit(failed_accepts_) || std::countr_zero(failed_accepts_) % 10 != 0) continue;
            note_("a connection has to wait: " + std::generic_category().message(value));
        }
    }
}

}  // namespace herald::qsm
