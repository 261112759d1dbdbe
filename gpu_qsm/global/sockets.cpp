#include "herald/gpu_qsm/global/sockets.h"

#include <array>
#include <deque>
#include <optional>
#include <random>
#include <thread>
#include <utility>
#include <vector>

#include <fmt/core.h>
#include <unistd.h>

#include "herald/gpu_qsm/global/keys.h"
#include "herald/gpu_qsm/global/zeromq.h"

namespace herald::qsm {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr const char* inproc_endpoint = "inproc://herald-qsm";

/// For a rank, which has a core to itself: waking an idle one takes longer than most answers do.
/// Yielding lets ZeroMQ's own thread use it meanwhile.
bool spin_then_wait_for(std::span<zmq::pollitem_t> items, Clock::time_point deadline) {
    const auto until = std::min(deadline, Clock::now() + std::chrono::microseconds(500));
    const auto look = [&] { return zmq::poll(items.data(), items.size(), milliseconds(0)); };
    for (; Clock::now() < until; std::this_thread::yield()) {
        if (attempt("wait for a QSM message", look) > 0) return true;
    }
    return wait_for(items, deadline);
}

std::string host_name() {
    std::array<char, 256> name{};
    if (gethostname(name.data(), name.size() - 1) != 0) throw Error("cannot find the name of this host");
    return name.data();
}

}  // namespace

std::uint64_t unpredictable_bits() {
    std::random_device source;
    return std::uint64_t{source()} << 32U | source();
}

struct Listener::Parts {
    struct Message {
        zmq::message_t sender;
        zmq::message_t body;
    };

    milliseconds timeout;
    ConnectionInfo connection_info;
    std::shared_ptr<zmq::context_t> context;  ///< Shared with connections in this process, which may outlive this.
    zmq::socket_t router;
    std::optional<Authenticator> authenticator;
    std::deque<Message> messages;  ///< A short body lies inside its `message_t`, which therefore must not move.
    std::vector<std::string_view> requests;
    std::vector<Message> early;

    void open(Reach reach) {
        if (reach != Reach::process) raise_file_limit();
        context = std::make_shared<zmq::context_t>(reach == Reach::process ? 0 : 1);
        router = open_socket(*context, zmq::socket_type::router, server_linger_ms, timeout);
        router.set(zmq::sockopt::router_mandatory, true);
        router.bind(inproc_endpoint);
        connection_info.endpoint = inproc_endpoint;
        if (reach == Reach::host) {
            // A name in the abstract namespace leaves no file behind.
            connection_info.endpoint = fmt::format("ipc://@herald-qsm-{:016x}", unpredictable_bits());
            router.bind(connection_info.endpoint);
        } else if (reach != Reach::process) {
            open_to_tcp(reach == Reach::loopback);
        }
    }

    void open_to_tcp(bool loopback) {
        const KeyPair server = make_key_pair();
        const KeyPair client = make_key_pair();
        authenticator.emplace(*context, router, server.secret, std::vector{client.key});
        router.bind(loopback ? "tcp://127.0.0.1:*" : "tcp://*:*");
        const std::string bound = router.get(zmq::sockopt::last_endpoint);
        connection_info = {loopback ? bound : "tcp://" + host_name() + bound.substr(bound.rfind(':')),
                           connection_info.token, server.key, client.key, client.secret};
    }

    /// Makes a message one of the requests if it is for this window, and otherwise keeps it for a later one.
    void sort(Message message, std::uint64_t window) {
        if (window_of(message.body.to_string_view()).value_or(window) != window) {
            early.push_back(std::move(message));
        } else {
            requests.push_back(messages.emplace_back(std::move(message)).body.to_string_view());
        }
    }

    /// Takes one message, if one waits, and keeps it if it is a request of this run.
    bool take_message(std::uint64_t window) {
        Message message;
        auto& [sender, body] = message;
        if (!take_frame(router, sender)) return false;
        std::size_t frames = 0;
        for (bool more = sender.more(); more && take_frame(router, body); more = body.more()) ++frames;
        if (frames == 1 && token_of(body.to_string_view()) == connection_info.token) sort(std::move(message), window);
        return true;
    }
};

Listener::Listener(Reach reach, milliseconds timeout) : parts_(std::make_unique<Parts>()) {
    parts_->timeout = timeout;
    parts_->connection_info.token = {unpredictable_bits(), unpredictable_bits()};
    attempt("open the sockets of the global QSM", [&] { parts_->open(reach); });
}

Listener::~Listener() = default;

const ConnectionInfo& Listener::connection_info() const { return parts_->connection_info; }
std::span<const std::string_view> Listener::requests() const { return parts_->requests; }

void Listener::collect(unsigned count, std::uint64_t window) {
    Parts& parts = *parts_;
    const auto deadline = Clock::now() + parts.timeout;
    std::array items{incoming(parts.router),
                     parts.authenticator ? parts.authenticator->poll_item() : zmq::pollitem_t{}};
    const bool screens = parts.authenticator.has_value();
    parts.requests.clear();
    parts.messages.clear();
    for (Parts::Message& message : std::exchange(parts.early, {})) parts.sort(std::move(message), window);
    while (parts.requests.size() < count) {
        const std::size_t before = parts.requests.size();
        if (parts.take_message(window) && parts.requests.size() > before) continue;
        if (!spin_then_wait_for({items.data(), screens ? 2U : 1U}, deadline)) {
            throw Error(fmt::format("the global QSM heard from only {} of {} clients in {} s", before, count,
                                    in_seconds(parts.timeout)));
        }
        if (parts.authenticator && (items[1].revents & ZMQ_POLLIN) != 0) parts.authenticator->authenticate();
    }
}

void Listener::answer(std::size_t request, std::string_view reply) {
    send_frame(parts_->router, parts_->messages[request].sender.to_string_view(), zmq::send_flags::sndmore);
    send_frame(parts_->router, reply);
}

struct Connection::Parts {
    milliseconds timeout;
    std::string endpoint;
    std::shared_ptr<zmq::context_t> context;
    zmq::socket_t dealer;
    zmq::message_t reply;

    void open(const ConnectionInfo& connection_info) {
        endpoint = connection_info.endpoint;
        attempt("connect to the global QSM at " + endpoint, [&] {
            if (!context) context = std::make_shared<zmq::context_t>(1);
            dealer = open_socket(*context, zmq::socket_type::dealer, 0, timeout);
            present_keys(dealer, connection_info);
            dealer.connect(endpoint);
        });
    }
};

Connection::Connection(Listener& listener) : parts_(std::make_unique<Parts>()) {
    parts_->timeout = listener.parts_->timeout;
    parts_->context = listener.parts_->context;
    ConnectionInfo inside;
    inside.endpoint = inproc_endpoint;
    parts_->open(inside);
}

Connection::Connection(const ConnectionInfo& connection_info, milliseconds timeout)
    : parts_(std::make_unique<Parts>()) {
    if (connection_info.endpoint == inproc_endpoint) {
        throw Error("this global QSM serves only its own process, and takes no client by invitation");
    }
    parts_->timeout = timeout;
    parts_->open(connection_info);
}

Connection::~Connection() = default;

void Connection::send(std::string_view request) { send_frame(parts_->dealer, request); }

std::string_view Connection::receive() {
    Parts& parts = *parts_;
    const auto deadline = Clock::now() + parts.timeout;
    std::array items{incoming(parts.dealer)};
    while (!take_frame(parts.dealer, parts.reply)) {
        if (!spin_then_wait_for(items, deadline)) {
            throw Error(
                fmt::format("the global QSM at {} did not answer in {} s", parts.endpoint, in_seconds(parts.timeout)));
        }
    }
    return parts.reply.to_string_view();
}

}  // namespace herald::qsm
