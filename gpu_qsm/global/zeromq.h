#pragma once

#include <cerrno>
#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/core.h>
#include <zmq.hpp>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/gpu_qsm/global/connection_info.h"

// What all of the QSM's sockets have in common. Every failure is an `Error`.

namespace herald::qsm {

inline constexpr std::int64_t max_message_bytes = std::int64_t{1} << 30U;
/// How long a server that is closing goes on delivering its last replies, which may report an error.
inline constexpr int server_linger_ms = 1000;

/// Makes a call of ZeroMQ, again if a signal interrupts it, and reports any failure as an `Error`.
template <class Step>
auto attempt(std::string_view purpose, Step step) {
    while (true) {
        try {
            return step();
        } catch (const zmq::error_t& error) {
            if (error.num() != EINTR) throw Error(fmt::format("cannot {}: {}", purpose, error.what()));
        }
    }
}

/// Raises the process's soft limit on open files as far as the hard one allows, since each connection takes a file.
/// Returns the limit that then holds.
std::uint64_t raise_file_limit();

/// Opens a socket that refuses frames above `max_message_bytes`, and whose sends give up after `timeout`.
zmq::socket_t open_socket(zmq::context_t& context, zmq::socket_type type, int linger_ms,
                          std::chrono::milliseconds timeout);

/// Sends a copy of the bytes as one frame.
void send_frame(zmq::socket_t& socket, std::string_view bytes, zmq::send_flags flags = zmq::send_flags::none);

/// Takes the next frame without waiting, and returns false if there is none.
bool take_frame(zmq::socket_t& socket, zmq::message_t& frame);

/// Waits until one of the sockets has a message, or the deadline. False if that had passed already.
bool wait_for(std::span<zmq::pollitem_t> items, std::chrono::steady_clock::time_point deadline);

/// The frames of the next message. It does not wait, and gives none if nothing is there.
inline std::vector<std::string> take_frames(zmq::socket_t& socket) {
    std::vector<std::string> frames;
    for (zmq::message_t frame; (frames.empty() || frame.more()) && take_frame(socket, frame);) {
        frames.push_back(frame.to_string());
    }
    return frames;
}

/// A poll item that is ready when the socket has a message.
inline zmq::pollitem_t incoming(zmq::socket_t& socket) { return {socket.handle(), 0, ZMQ_POLLIN, 0}; }

inline double in_seconds(std::chrono::milliseconds duration) { return std::chrono::duration<double>(duration).count(); }

/// Encrypts a server's socket, and admits only the clients on a list. CURVE alone would admit any key.
class Authenticator {
  public:
    /// It must be made before `server` binds. A context can have only one authenticator.
    Authenticator(zmq::context_t& context, zmq::socket_t& server, const std::string& secret,
                  std::vector<std::string> allowed_keys);

    /// A poll item that is ready when a client waits for `authenticate`.
    zmq::pollitem_t poll_item() { return incoming(zap_); }

    /// Answers one request for admission, if one waits.
    void authenticate();

  private:
    zmq::socket_t zap_;
    std::vector<std::string> allowed_keys_;
};

/// Gives a client's socket the CURVE keys in `connection_info`, if there are any.
void present_keys(zmq::socket_t& client, const ConnectionInfo& connection_info);

}  // namespace herald::qsm
