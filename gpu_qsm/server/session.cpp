#include "herald/gpu_qsm/server/session.h"

#include <array>

#include "herald/gpu_qsm/global/keys.h"
#include "herald/gpu_qsm/global/sockets.h"
#include "herald/gpu_qsm/global/zeromq.h"
#include "herald/gpu_qsm/server/endpoint.h"

namespace herald::qsm {

struct Session::Parts {
    Parts(ConnectionInfo given, std::chrono::milliseconds first_timeout)
        : connection_info(std::move(given)), timeout(first_timeout) {}
    Parts(const Parts&) = delete;
    Parts& operator=(const Parts&) = delete;

    /// ZeroMQ would wait for ever to report an event to a socket that has been closed.
    ~Parts() {
        if (dealer.handle() != nullptr) zmq_socket_monitor(dealer.handle(), nullptr, 0);
    }

    void connect(const Endpoint& place) {
        constexpr const char* events_endpoint = "inproc://herald-qsm-events";
        dealer = open_socket(context, zmq::socket_type::dealer, 0, timeout);
        dealer.set(zmq::sockopt::ipv6, place.is_ipv6());
        // With a full queue, ZeroMQ would stop answering heartbeats, and a client that is only slow would seem dead.
        dealer.set(zmq::sockopt::rcvhwm, 0);
        present_keys(dealer, connection_info);
        const int wanted = ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH;
        if (zmq_socket_monitor(dealer.handle(), events_endpoint, wanted) != 0) throw zmq::error_t();
        events = zmq::socket_t(context, zmq::socket_type::pair);
        events.set(zmq::sockopt::linger, 0);
        events.set(zmq::sockopt::rcvhwm, 0);
        events.connect(events_endpoint);
        dealer.connect(place.text());
        items = {incoming(dealer), incoming(events)};
    }

    void enter(Call::Kind kind, Formalism formalism) {
        const auto place =
            Endpoint::parse(connection_info.endpoint, Endpoint::Use::connect, !connection_info.server_key.empty());
        attempt("connect to the QSM server at " + place.text(), [&] { connect(place); });
        server_info = decode_server_info(ask(kind, formalism));
        timeout = std::chrono::milliseconds(server_info.timeout_ms);
    }

    std::string_view ask(Call::Kind kind, Formalism formalism = {}) {
        send_frame(dealer, encode_call({connection_info.token, kind, formalism}));
        return receive();
    }

    std::string_view receive() {
        last_heard = std::chrono::steady_clock::now();
        while (!take_answer()) wait_for(items, last_heard + timeout);
        return message.to_string_view();
    }

    void check() {
        const auto now = std::chrono::steady_clock::now();
        if (now < next_check) return;
        next_check = now + std::chrono::milliseconds(100);
        attempt("look for a QSM message", [&] { zmq::poll(items, std::chrono::milliseconds(0)); });
        if (take_answer()) throw_malformed("it answers no call");
    }

    /// Takes keepalives until an answer comes, or nothing more is there. Throws if the server is gone.
    bool take_answer() {
        try {
            while (take_frame(dealer, message)) {
                heard = true;
                last_heard = std::chrono::steady_clock::now();
                if (is_answer(message.to_string_view())) return true;
            }
            // Only now, since the last words of a server may say why it went.
            if (items[1].revents != 0) throw Error(cause_of_loss());
            if (std::chrono::steady_clock::now() < last_heard + timeout) return false;
            throw Error(fmt::format("no sign of life in {} s; {}", in_seconds(timeout),
                                    heard ? "it is frozen or cut off" : "is herald qsm serve running there?"));
        } catch (const Error& error) {
            throw Error(fmt::format("the QSM server at {}: {}", connection_info.endpoint, error.what()));
        }
    }

    const char* cause_of_loss() {
        const std::vector<std::string> event = take_frames(events);
        if (!event.empty() && WireReader(event[0]).take<std::uint16_t>() == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH) {
            return "this client's key is not on its allow-list";
        }
        if (heard) return "the connection was lost";
        return connection_info.server_key.empty()
                   ? "it closed the connection at once; it may need CURVE keys, or be full"
                   : "it closed the connection at once; it may have another key, or none, or be full";
    }

    ConnectionInfo connection_info;
    std::chrono::milliseconds timeout;
    ServerInfo server_info;
    bool heard = false;
    std::chrono::steady_clock::time_point last_heard;
    std::chrono::steady_clock::time_point next_check;
    zmq::context_t context{1};
    zmq::socket_t dealer;
    zmq::socket_t events;
    std::array<zmq::pollitem_t, 2> items{};
    zmq::message_t message;
};

Session::Session(const ServerAddress& address, Formalism formalism, std::chrono::milliseconds timeout) {
    const std::string client_key = address.server_key.empty() ? "" : public_key_of(address.client_secret);
    const RunToken token{unpredictable_bits(), unpredictable_bits()};
    parts_ = std::make_unique<Parts>(
        ConnectionInfo{address.endpoint, token, address.server_key, client_key, address.client_secret}, timeout);
    parts_->enter(Call::Kind::open, formalism);
}

Session::Session(const ConnectionInfo& connection_info, std::chrono::milliseconds timeout)
    : parts_(std::make_unique<Parts>(connection_info, timeout)) {
    parts_->enter(Call::Kind::join, {});
}

Session::Session(Session&&) noexcept = default;
Session& Session::operator=(Session&&) noexcept = default;
Session::~Session() = default;

const ConnectionInfo& Session::connection_info() const { return parts_->connection_info; }
const ServerInfo& Session::server_info() const { return parts_->server_info; }

void Session::send(std::uint64_t window, std::uint32_t clients, std::string_view request) {
    send_frame(parts_->dealer, encode_call({parts_->connection_info.token, Call::Kind::window, {}, window, clients}),
               zmq::send_flags::sndmore);
    send_frame(parts_->dealer, request);
}

std::string_view Session::ask_of_trials(std::string_view request) {
    send_frame(parts_->dealer, encode_call({parts_->connection_info.token, Call::Kind::trials}),
               zmq::send_flags::sndmore);
    send_frame(parts_->dealer, request);
    return parts_->receive();
}

std::string_view Session::receive() { return parts_->receive(); }
void Session::check() { parts_->check(); }
Usage Session::usage() { return decode_usage(parts_->ask(Call::Kind::usage)); }
Usage Session::leave() { return decode_usage(parts_->ask(Call::Kind::leave)); }

}  // namespace herald::qsm
