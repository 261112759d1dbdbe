#include "herald/gpu_qsm/global/zeromq.h"

#include <algorithm>
#include <array>

#include <sys/resource.h>

namespace herald::qsm {

std::uint64_t raise_file_limit() {
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    const rlimit raised{limit.rlim_max, limit.rlim_max};
    return setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur;
}

zmq::socket_t open_socket(zmq::context_t& context, zmq::socket_type type, int linger_ms,
                          std::chrono::milliseconds timeout) {
    constexpr std::int64_t room_for_curve = 64;  // What encryption adds to a frame counts against the limit.
    zmq::socket_t socket(context, type);
    socket.set(zmq::sockopt::linger, linger_ms);
    socket.set(zmq::sockopt::sndtimeo, static_cast<int>(timeout.count()));
    socket.set(zmq::sockopt::maxmsgsize, max_message_bytes + room_for_curve);
    // A handshake waits for the server's first window, which may be long in coming.
    socket.set(zmq::sockopt::handshake_ivl, 0);
    return socket;
}

void send_frame(zmq::socket_t& socket, std::string_view bytes, zmq::send_flags flags) {
    if (std::ssize(bytes) > max_message_bytes) {
        throw Error(fmt::format("a QSM message has {} bytes, and the limit is {}", bytes.size(), max_message_bytes));
    }
    if (!attempt("send a QSM message", [&] { return socket.send(zmq::buffer(bytes), flags); })) {
        throw Error("cannot send a QSM message: the other side takes none");
    }
}

bool take_frame(zmq::socket_t& socket, zmq::message_t& frame) {
    return attempt("receive a QSM message", [&] { return socket.recv(frame, zmq::recv_flags::dontwait); }).has_value();
}

bool wait_for(std::span<zmq::pollitem_t> items, std::chrono::steady_clock::time_point deadline) {
    return attempt("wait for a QSM message", [&] {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
        if (left.count() > 0) zmq::poll(items.data(), items.size(), left);
        return left.count() > 0;
    });
}

Authenticator::Authenticator(zmq::context_t& context, zmq::socket_t& server, const std::string& secret,
                             std::vector<std::string> allowed_keys)
    : zap_(open_socket(context, zmq::socket_type::rep, 0, std::chrono::seconds(1))),
      allowed_keys_(std::move(allowed_keys)) {
    // Where ZeroMQ asks whether to admit a client (RFC 27).
    zap_.bind("inproc://zeromq.zap.01");
    server.set(zmq::sockopt::curve_server, true);
    server.set(zmq::sockopt::curve_secretkey, secret);
    server.set(zmq::sockopt::zap_domain, "herald-qsm");
}

void Authenticator::authenticate() {
    enum Frame { version, request_id, domain, address, identity, mechanism, credentials, frame_count };
    const std::vector<std::string> frames = take_frames(zap_);
    if (frames.empty()) return;

    bool admitted = frames.size() == frame_count && frames[mechanism] == "CURVE" && frames[credentials].size() == 32;
    if (admitted) {
        std::array<char, 41> key{};
        zmq_z85_encode(key.data(), reinterpret_cast<const std::uint8_t*>(frames[credentials].data()), 32);
        admitted = std::ranges::count(allowed_keys_, std::string_view(key.data())) != 0;
    }
    const std::array<std::string_view, 5> reply{"1.0", frames.at(request_id), admitted ? "200" : "400", "", ""};
    for (const std::string_view frame : reply) send_frame(zap_, frame, zmq::send_flags::sndmore);
    send_frame(zap_, "");
}

void present_keys(zmq::socket_t& client, const ConnectionInfo& connection_info) {
    if (connection_info.server_key.empty()) return;
    client.set(zmq::sockopt::curve_serverkey, connection_info.server_key);
    client.set(zmq::sockopt::curve_publickey, connection_info.client_key);
    client.set(zmq::sockopt::curve_secretkey, connection_info.client_secret);
}

}  // namespace herald::qsm
