#include "herald/gpu_qsm/global/sockets.h"

#include <array>
#include <cerrno>
#include <deque>
#include <random>
#include <thread>
#include <vector>

#include <fmt/core.h>
#include <unistd.h>
#include <zmq.hpp>

namespace herald::qsm {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr const char* inproc_endpoint = "inproc://herald-qsm";
/// Where ZeroMQ asks whether to admit a client (RFC 27).
constexpr const char* zap_endpoint = "inproc://zeromq.zap.01";
constexpr std::int64_t max_message_bytes = std::int64_t{1} << 30U;
/// How long a server that is closing goes on delivering its last replies, which may report an error.
constexpr int server_linger_ms = 1000;
constexpr std::chrono::microseconds spin_time{500};

/// Makes a call of ZeroMQ, again if a signal interrupts it, and reports any failure as an `Error`.
template <class Call>
auto attempt(std::string_view purpose, Call call) {
    while (true) {
        try {
            return call();
        } catch (const zmq::error_t& error) {
            if (error.num() != EINTR) throw Error(fmt::format("cannot {}: {}", purpose, error.what()));
        }
    }
}

zmq::socket_t open_socket(zmq::context_t& context, zmq::socket_type type, int linger_ms, milliseconds patience) {
    zmq::socket_t socket(context, type);
    socket.set(zmq::sockopt::linger, linger_ms);
    socket.set(zmq::sockopt::sndtimeo, static_cast<int>(patience.count()));
    socket.set(zmq::sockopt::maxmsgsize, max_message_bytes);
    // A handshake waits for the server's first window, which may be long in coming.
    socket.set(zmq::sockopt::handshake_ivl, 0);
    return socket;
}

void send_frame(zmq::socket_t& socket, std::string_view bytes, zmq::send_flags flags = zmq::send_flags::none) {
    if (std::ssize(bytes) > max_message_bytes) {
        throw Error(fmt::format("a QSM message has {} bytes, and the limit is {}", bytes.size(), max_message_bytes));
    }
    if (!attempt("send a QSM message", [&] { return socket.send(zmq::buffer(bytes), flags); })) {
        throw Error("cannot send a QSM message: the other side takes none");
    }
}

/// Does not wait. False if nothing is there.
bool take_frame(zmq::socket_t& socket, zmq::message_t& frame) {
    return attempt("receive a QSM message", [&] { return socket.recv(frame, zmq::recv_flags::dontwait); }).has_value();
}

/// Waits until one of the sockets has a message, or the deadline. False if that had passed already.
bool wait_for(std::span<zmq::pollitem_t> items, Clock::time_point deadline) {
    return attempt("wait for a QSM message", [&] {
        const auto start = Clock::now();
        const auto left = std::chrono::ceil<milliseconds>(deadline - start);
        if (left.count() <= 0) return false;
        // Waking an idle core takes longer than most answers do. Yielding lets ZeroMQ's own thread use this one.
        for (; Clock::now() - start < spin_time; std::this_thread::yield()) {
            if (zmq::poll(items.data(), items.size(), milliseconds(0)) > 0) return true;
        }
        zmq::poll(items.data(), items.size(), left);
        return true;
    });
}

zmq::pollitem_t incoming(zmq::socket_t& socket) { return {socket.handle(), 0, ZMQ_POLLIN, 0}; }

struct KeyPair {
    std::string key;
    std::string secret;
};

KeyPair make_key_pair() {
    std::array<char, 41> key{};
    std::array<char, 41> secret{};
    if (zmq_curve_keypair(key.data(), secret.data()) != 0) {
        throw Error("a run on several hosts needs CURVE security, which this build of ZeroMQ lacks");
    }
    return {key.data(), secret.data()};
}

std::string host_name() {
    std::array<char, 256> name{};
    if (gethostname(name.data(), name.size() - 1) != 0) throw Error("cannot find the name of this host");
    return name.data();
}

double in_seconds(milliseconds duration) { return std::chrono::duration<double>(duration).count(); }

}  // namespace

std::uint64_t unpredictable_bits() {
    std::random_device source;
    return std::uint64_t{source()} << 32U | source();
}

struct Listener::Parts {
    struct Letter {
        zmq::message_t sender;
        zmq::message_t body;
    };

    milliseconds patience;
    Invitation invitation;
    std::shared_ptr<zmq::context_t> context;  ///< Shared with connections in this process, which may outlive this.
    zmq::socket_t zap;
    zmq::socket_t router;
    std::deque<Letter> letters;  ///< A short body lies inside its `message_t`, which therefore must not move.
    std::vector<std::string_view> requests;

    void open(Reach reach) {
        context = std::make_shared<zmq::context_t>(reach == Reach::process ? 0 : 1);
        router = open_socket(*context, zmq::socket_type::router, server_linger_ms, patience);
        router.set(zmq::sockopt::router_mandatory, true);
        router.bind(inproc_endpoint);
        invitation.endpoint = inproc_endpoint;
        if (reach == Reach::host) {
            // A name in the abstract namespace leaves no file behind.
            invitation.endpoint = fmt::format("ipc://@herald-qsm-{:016x}", unpredictable_bits());
            router.bind(invitation.endpoint);
        } else if (reach == Reach::cluster) {
            open_to_cluster();
        }
    }

    void open_to_cluster() {
        zap = open_socket(*context, zmq::socket_type::rep, 0, patience);
        zap.bind(zap_endpoint);
        const KeyPair server = make_key_pair();
        const KeyPair client = make_key_pair();
        router.set(zmq::sockopt::curve_server, true);
        router.set(zmq::sockopt::curve_secretkey, server.secret);
        router.set(zmq::sockopt::zap_domain, "herald-qsm");
        router.bind("tcp://*:*");
        const std::string bound = router.get(zmq::sockopt::last_endpoint);
        invitation = {"tcp://" + host_name() + bound.substr(bound.rfind(':')), invitation.token, server.key, client.key,
                      client.secret};
    }

    /// Answers one request for admission, if one waits. Only the key in the invitation gets in.
    void screen_client() {
        enum Frame { version, request_id, domain, address, identity, mechanism, credentials, frame_count };
        std::vector<std::string> frames;
        for (zmq::message_t frame; (frames.empty() || frame.more()) && take_frame(zap, frame);) {
            frames.push_back(frame.to_string());
        }
        if (frames.empty()) return;

        std::string allowed(32, '\0');
        zmq_z85_decode(reinterpret_cast<std::uint8_t*>(allowed.data()), invitation.client_key.c_str());
        const bool admitted =
            frames.size() == frame_count && frames[mechanism] == "CURVE" && frames[credentials] == allowed;
        const std::array<std::string_view, 5> reply{"1.0", frames.at(request_id), admitted ? "200" : "400", "", ""};
        for (const std::string_view frame : reply) send_frame(zap, frame, zmq::send_flags::sndmore);
        send_frame(zap, "");
    }

    /// Takes one message, if one waits, and keeps it if it is a request of this run.
    bool take_message() {
        if (requests.size() == letters.size()) letters.emplace_back();
        auto& [sender, body] = letters[requests.size()];
        if (!take_frame(router, sender)) return false;
        std::size_t frames = 0;
        for (bool more = sender.more(); more && take_frame(router, body); more = body.more()) ++frames;
        if (frames == 1 && token_of(body.to_string_view()) == invitation.token)
            requests.push_back(body.to_string_view());
        return true;
    }
};

Listener::Listener(Reach reach, milliseconds patience) : parts_(std::make_unique<Parts>()) {
    parts_->patience = patience;
    parts_->invitation.token = {unpredictable_bits(), unpredictable_bits()};
    attempt("open the sockets of the global QSM", [&] { parts_->open(reach); });
}

Listener::~Listener() = default;

const Invitation& Listener::invitation() const { return parts_->invitation; }
std::span<const std::string_view> Listener::requests() const { return parts_->requests; }

void Listener::collect(unsigned count) {
    Parts& parts = *parts_;
    const auto deadline = Clock::now() + parts.patience;
    std::array items{incoming(parts.router), incoming(parts.zap)};
    const bool screens = parts.zap.handle() != nullptr;
    parts.requests.clear();
    while (parts.requests.size() < count) {
        const std::size_t before = parts.requests.size();
        if (parts.take_message() && parts.requests.size() > before) continue;
        if (!wait_for({items.data(), screens ? 2U : 1U}, deadline)) {
            throw Error(fmt::format("the global QSM heard from only {} of {} clients in {} s", before, count,
                                    in_seconds(parts.patience)));
        }
        if ((items[1].revents & ZMQ_POLLIN) != 0) parts.screen_client();
    }
}

void Listener::answer(std::size_t request, std::string_view reply) {
    send_frame(parts_->router, parts_->letters[request].sender.to_string_view(), zmq::send_flags::sndmore);
    send_frame(parts_->router, reply);
}

struct Connection::Parts {
    milliseconds patience;
    std::string endpoint;
    std::shared_ptr<zmq::context_t> context;
    zmq::socket_t dealer;
    zmq::message_t reply;

    void open(const Invitation& invitation) {
        endpoint = invitation.endpoint;
        attempt("connect to the global QSM at " + endpoint, [&] {
            if (!context) context = std::make_shared<zmq::context_t>(1);
            dealer = open_socket(*context, zmq::socket_type::dealer, 0, patience);
            if (!invitation.server_key.empty()) {
                dealer.set(zmq::sockopt::curve_serverkey, invitation.server_key);
                dealer.set(zmq::sockopt::curve_publickey, invitation.client_key);
                dealer.set(zmq::sockopt::curve_secretkey, invitation.client_secret);
            }
            dealer.connect(endpoint);
        });
    }
};

Connection::Connection(Listener& listener) : parts_(std::make_unique<Parts>()) {
    parts_->patience = listener.parts_->patience;
    parts_->context = listener.parts_->context;
    Invitation inside;
    inside.endpoint = inproc_endpoint;
    parts_->open(inside);
}

Connection::Connection(const Invitation& invitation, milliseconds patience) : parts_(std::make_unique<Parts>()) {
    if (invitation.endpoint == inproc_endpoint) {
        throw Error("this global QSM serves only its own process, and takes no client by invitation");
    }
    parts_->patience = patience;
    parts_->open(invitation);
}

Connection::~Connection() = default;

void Connection::send(std::string_view request) { send_frame(parts_->dealer, request); }

std::string_view Connection::receive() {
    Parts& parts = *parts_;
    const auto deadline = Clock::now() + parts.patience;
    std::array items{incoming(parts.dealer)};
    while (!take_frame(parts.dealer, parts.reply)) {
        if (!wait_for(items, deadline)) {
            throw Error(
                fmt::format("the global QSM at {} did not answer in {} s", parts.endpoint, in_seconds(parts.patience)));
        }
    }
    return parts.reply.to_string_view();
}

}  // namespace herald::qsm
