#include "herald/gpu_qsm/server/server.h"

#include <algorithm>
#include <atomic>
#include <optional>

#include "herald/gpu_qsm/global/zeromq.h"
#include "herald/gpu_qsm/server/connection_limit.h"
#include "herald/gpu_qsm/server/dispatcher.h"
#include "herald/gpu_qsm/server/endpoint.h"

namespace herald::qsm {

struct Server::Parts {
    /// For each client and direction. One that keeps to the protocol has a single call or answer under way.
    static constexpr int most_queued_messages = 64;

    Parts(ServerOptions given, ChosenBackend backend)
        : options(std::move(given)),
          keepalive_interval(std::clamp<std::chrono::milliseconds>(options.timeout / 4, std::chrono::milliseconds(1),
                                                                   std::chrono::seconds(1))),
          dispatcher(options, std::move(backend), completions,
                     [this](const std::string& client, std::string_view message) { return send(client, message); }) {}

    void open(const Endpoint& place) {
        router = open_socket(context, zmq::socket_type::router, server_linger_ms, std::chrono::milliseconds(0));
        router.set(zmq::sockopt::router_mandatory, true);
        router.set(zmq::sockopt::ipv6, place.is_ipv6());
        router.set(zmq::sockopt::rcvhwm, most_queued_messages);
        // Keepalives queue up behind a long answer, which has the whole timeout in which to cross.
        router.set(zmq::sockopt::sndhwm, most_queued_messages + static_cast<int>(options.timeout / keepalive_interval));
        // A thread of ZeroMQ's answers these in each client, however busy that is, unless it is frozen or cut off.
        router.set(zmq::sockopt::heartbeat_ivl, static_cast<int>(keepalive_interval.count()));
        router.set(zmq::sockopt::heartbeat_timeout, static_cast<int>(options.timeout.count()));
        router.set(zmq::sockopt::handshake_ivl, static_cast<int>(options.timeout.count()));
        if (!options.secret_key.empty())
            authenticator.emplace(context, router, options.secret_key, options.allowed_keys);
        limit.emplace(context, router, options.note);
        dispatcher.limit_clients(limit->max_clients(), limit->describe());
        router.bind(place.text());
        endpoint = router.get(zmq::sockopt::last_endpoint);
    }

    /// Never waits. False if the client has gone, or takes no messages.
    bool send(const std::string& client, std::string_view message) {
        try {
            send_frame(router, client, zmq::send_flags::sndmore);
        } catch (const Error&) {
            return false;
        }
        send_frame(router, message);
        return true;
    }

    /// Passes on one message, if one waits.
    bool take_call() {
        zmq::message_t sender;
        if (!take_frame(router, sender)) return false;
        zmq::message_t call;
        ClientMessage received{sender.to_string(), {}};
        std::size_t frames = 0;
        for (bool more = sender.more(); more; ++frames) {
            zmq::message_t& frame = frames == 0 ? call : received.request;
            more = take_frame(router, frame) && frame.more();
        }
        dispatcher.take(call.to_string_view(), std::move(received), frames);
        return true;
    }

    ServerOptions options;
    std::chrono::milliseconds keepalive_interval;
    std::string endpoint;
    std::atomic<bool> stopping = false;
    zmq::context_t context{1};
    zmq::socket_t router;
    std::optional<Authenticator> authenticator;
    std::optional<ConnectionLimit> limit;
    CompletionQueue completions;
    Dispatcher dispatcher;
};

Server::Server(ServerOptions options, ChosenBackend backend) {
    if (options.secret_key.empty() != options.allowed_keys.empty()) {
        throw Error("a QSM server takes a CURVE key and an allow-list together, or neither");
    }
    const auto place = Endpoint::parse(options.endpoint, Endpoint::Use::listen, !options.secret_key.empty());
    raise_file_limit();  // ZeroMQ itself needs a few.
    parts_ = std::make_unique<Parts>(std::move(options), std::move(backend));
    attempt("listen at " + place.text(), [&] { parts_->open(place); });
}

Server::~Server() = default;

const std::string& Server::endpoint() const { return parts_->endpoint; }

void Server::stop() {
    parts_->stopping = true;
    parts_->completions.wake();
}

void Server::serve() {
    Parts& parts = *parts_;
    std::vector<zmq::pollitem_t> items{
        incoming(parts.router), {nullptr, parts.completions.descriptor(), ZMQ_POLLIN, 0}, parts.limit->poll_item()};
    if (parts.authenticator) items.push_back(parts.authenticator->poll_item());
    parts.options.note("the server takes " + parts.limit->describe());
    auto next_keepalive = std::chrono::steady_clock::now();
    while (!parts.stopping) {
        if (!wait_for(items, next_keepalive)) {
            parts.dispatcher.keepalive();
            next_keepalive = std::chrono::steady_clock::now() + parts.keepalive_interval;
            continue;
        }
        if (items[1].revents != 0) {
            for (const Completion& done : parts.completions.take()) {
                parts.dispatcher.deliver(done);
                if (!done.is_fatal) continue;
                const std::string cause = "its back end is lost: " + done.failure.value_or("");
                parts.dispatcher.end_all(cause);
                throw Error("the server ends, since " + cause);
            }
        }
        if (items[2].revents != 0) parts.limit->enforce();
        if (parts.authenticator && items[3].revents != 0) parts.authenticator->authenticate();
        // In turns, so that a flood of calls cannot hold up answers and keepalives.
        for (int turn = 0; turn < Parts::most_queued_messages && parts.take_call();) ++turn;
    }
    parts.dispatcher.end_all("it is shutting down");
}

}  // namespace herald::qsm
