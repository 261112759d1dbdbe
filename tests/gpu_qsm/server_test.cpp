// The standalone server and its clients, over TCP on loopback.

#include "herald/gpu_qsm/server/server.h"

#include <condition_variable>
#include <future>
#include <thread>

#include <gtest/gtest.h>

#include "herald/gpu_qsm/global/client_core.h"
#include "herald/gpu_qsm/global/keys.h"
#include "herald/gpu_qsm/global/zeromq.h"
#include "herald/gpu_qsm/server/endpoint.h"
#include "herald/gpu_qsm/server/session.h"
#include "herald/tests/gpu_qsm/harness.h"

namespace herald::qsm::test {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

/// One rank of a run on a server. Its states all go there.
struct Rank {
    explicit Rank(const ServerAddress& address) : session(address, Formalism::ket_vector) {}
    explicit Rank(const ConnectionInfo& connection_info) : session(connection_info), core(catalog, {}, 1) {}

    void send(std::uint64_t window, std::uint32_t clients) {
        qsm.flush();
        session.send(window, clients, core.request(std::array{&qsm}));
    }

    void receive() { core.accept(session.receive(), std::array{&qsm}); }

    /// A window for this rank alone.
    void settle() {
        send(core.round_trips(), 1);
        receive();
    }

    void set_pair(double fidelity) {
        qsm.next_window();
        qsm.set(clock(), catalog.add(Preparation::bell_mixture({fidelity, 1 - fidelity, 0, 0})), {q(0), q(1)});
    }

    double take_pair() {
        qsm.next_window();
        const Deferred handle = qsm.take_pair(clock(), q(0), q(1));
        settle();
        return qsm.fidelity(handle);
    }

    void expect_service() {
        set_pair(1);
        settle();
        EXPECT_NEAR(take_pair(), 1, 1e-12);
    }

    Catalog catalog;
    Clock clock;
    Session session;
    ClientCore core{catalog, {}, 0};
    LocalQsm qsm{catalog, Formalism::ket_vector, {true, true}, Offload::all};
};

/// A socket that says whatever a test wants.
struct RawSocket {
    explicit RawSocket(zmq::socket_type type) : socket(open_socket(context, type, 0, 10s)) {}

    std::string bind_loopback() {
        socket.bind("tcp://127.0.0.1:*");
        return socket.get(zmq::sockopt::last_endpoint);
    }

    void say(const std::vector<std::string>& frames) {
        for (const std::string& frame : frames) {
            send_frame(socket, frame, &frame == &frames.back() ? zmq::send_flags::none : zmq::send_flags::sndmore);
        }
    }

    /// The next message that is no keepalive.
    std::vector<std::string> hear() {
        std::array items{incoming(socket)};
        for (const auto deadline = std::chrono::steady_clock::now() + 60s; wait_for(items, deadline);) {
            std::vector<std::string> frames = take_frames(socket);
            if (!frames.empty() && frames.back() != encode_keepalive()) return frames;
        }
        throw std::runtime_error("nothing came");
    }

    zmq::context_t context;
    zmq::socket_t socket;
};

class Standalone : public testing::Test {
  protected:
    void start() {
        options.endpoint = "tcp://localhost:*";
        options.note = [this](std::string_view note) {
            const std::scoped_lock lock(mutex_);
            notes_.append(note).push_back('\n');
            noted_.notify_all();
        };
        server_ = std::make_unique<Server>(options, backend);
        address.endpoint = server_->endpoint();
        serving_ = std::thread([this] { server_->serve(); });
    }

    void stop() {
        if (!server_) return;
        server_->stop();
        serving_.join();
        server_.reset();
    }

    void TearDown() override { stop(); }

    void await_note(const std::string& text) {
        std::unique_lock lock(mutex_);
        noted_.wait_for(lock, 60s, [&] { return notes_.find(text) != std::string::npos; });
        EXPECT_THAT(notes_, HasSubstr(text));
    }

    ServerOptions options;
    ChosenBackend backend{"cpu", "for a test", make_cpu_backend};
    ServerAddress address;

  private:
    std::mutex mutex_;
    std::condition_variable noted_;
    std::string notes_;
    std::unique_ptr<Server> server_;
    std::thread serving_;
};

TEST_F(Standalone, RunsAtOnceWithTheSameQubitsAreKeptApart) {
    start();
    const auto run = [&](double fidelity) {
        Rank rank(address);
        for (int round = 0; round < 50; ++round) {
            rank.set_pair(fidelity);
            rank.settle();
            EXPECT_NEAR(rank.take_pair(), fidelity, 1e-12);
        }
        EXPECT_EQ(rank.session.leave().counters.operations, 100U);
    };
    const std::jthread one(run, 0);
    const std::jthread other(run, 1);
}

TEST_F(Standalone, AWindowWaitsForAllItsClientsAndTheLastToLeaveGetsTheCounts) {
    start();
    Rank first(address);
    Rank second(first.session.connection_info());
    EXPECT_EQ(second.session.server_info().reason, "for a test");
    const Deferred fidelity = second.qsm.take_pair({{Time{5}, 0}, 0}, q(0), q(1));
    second.send(0, 2);
    first.set_pair(1);
    first.send(0, 2);
    second.receive();
    first.receive();
    EXPECT_NEAR(second.qsm.fidelity(fidelity), 1, 1e-12);
    EXPECT_EQ(first.session.leave().counters.operations, 0U);
    EXPECT_EQ(second.session.leave().counters.operations, 2U);
    await_note("run 1 has finished, and its states are freed");
}

TEST_F(Standalone, ADeadClientEndsItsRunAndMakesRoomForAnother) {
    options.max_runs = 1;
    start();
    Rank survivor(address);
    auto doomed = std::make_unique<Rank>(survivor.session.connection_info());
    survivor.set_pair(1);
    survivor.send(0, 2);
    EXPECT_THAT([&] { const Rank late(address); }, fails_with("it is full, at its --max-runs of 1"));
    doomed.reset();
    EXPECT_THAT([&] { survivor.receive(); }, fails_with("a client of the run has died"));
    await_note("run 1 has failed, and its states are freed");
    Rank(address).expect_service();
}

TEST_F(Standalone, NeitherASlowClientNorASlowRunIsDeadOrHoldsUpAnother) {
    std::promise<void> entered;
    std::promise<void> released;
    std::atomic<int> made = 0;
    backend.make = [&] {
        if (++made == 2) {
            entered.set_value();
            released.get_future().wait();
        }
        return make_cpu_backend();
    };
    options.timeout = 2s;
    start();
    Rank idle(address);
    idle.set_pair(1);
    idle.settle();
    const std::jthread waiting([&] { Rank(address).expect_service(); });
    entered.get_future().wait();
    std::this_thread::sleep_for(3s);
    EXPECT_NO_THROW(EXPECT_NEAR(idle.take_pair(), 1, 1e-12));
    released.set_value();
}

TEST_F(Standalone, ARunThatFailsOrOutgrowsItsMemoryEndsAlone) {
    options.run_bytes = 100'000;
    start();
    Rank bystander(address);
    EXPECT_THAT([&] { Rank(address).take_pair(); }, fails_with("qubit 0 of site 0 does not exist"));

    // Too large a state, too large a result, and too large a request.
    for (const auto& [count, reads] : {std::pair{14U, false}, {8U, true}, {0U, false}}) {
        Rank greedy(address);
        const PreparationId zero = greedy.catalog.add(Preparation::ket({1, 0}));
        std::vector<Qubit> qubits;
        for (unsigned k = 0; k < (count != 0 ? count : 3000); ++k) {
            greedy.qsm.set(greedy.clock(), zero, {qubits.emplace_back(q(0, k))});
        }
        if (reads) greedy.qsm.get(greedy.clock(), qubits);
        if (!reads && count != 0) greedy.qsm.run(greedy.clock(), greedy.catalog.add(Circuit(count).h(0)), qubits);
        EXPECT_THAT([&] { greedy.settle(); }, fails_with("--run-memory allows it 0.1 MB"));
    }
    bystander.expect_service();
}

TEST_F(Standalone, ABackEndThatCannotBeMadeIsReportedToTheClient) {
    backend.make = []() -> std::unique_ptr<Backend> { throw Error("no device is left"); };
    start();
    EXPECT_THAT([&] { const Rank rank(address); }, fails_with(address.endpoint + ": no device is left"));
}

TEST_F(Standalone, ABreachOfTheProtocolIsAnsweredAndDisturbsNoOtherRun) {
    start();
    Rank bystander(address);
    const RunToken token = bystander.session.connection_info().token;
    std::string newer = encode_call({});
    ++newer[preamble_bytes - sizeof protocol_version];
    using Breach = std::pair<std::vector<std::string>, const char*>;
    RawSocket stranger(zmq::socket_type::dealer);
    stranger.socket.connect(address.endpoint);
    for (const Breach& breach :
         std::initializer_list<Breach>{{{""}, "ends too early"},
                                       {{"hello, server"}, "does not start with HQSM"},
                                       {{newer}, "protocol version 3"},
                                       {{encode_call({{}, qsm::Call::Kind{9}})}, "unknown call"},
                                       {{encode_call({{}, qsm::Call::Kind::open, Formalism{9}})}, "unknown formalism"},
                                       {{encode_call({}), "a", "b"}, "wrong number of frames"},
                                       {{encode_call({token, qsm::Call::Kind::open})}, "this token already"},
                                       {{encode_call({{}, qsm::Call::Kind::join})}, "does not know this run"},
                                       {{encode_call({token, qsm::Call::Kind::leave})}, "does not know this run"}}) {
        stranger.say(breach.first);
        const std::string answer = stranger.hear().at(0);
        EXPECT_THAT([&] { is_answer(answer); }, fails_with(breach.second));
    }

    const auto sending = [&](std::uint64_t window, std::uint32_t clients, int times) {
        return [=, this] {
            Rank rank(address);
            const Rank silent(rank.session.connection_info());
            for (int k = 0; k < times; ++k) rank.session.send(window, clients, "no request");
            rank.session.receive();
        };
    };
    EXPECT_THAT(sending(0, 1, 1), fails_with("malformed QSM message"));
    EXPECT_THAT(sending(2, 1, 1), fails_with("window 2 when window 0 was due"));
    EXPECT_THAT(sending(0, 3, 1), fails_with("3 of the run's 2 clients"));
    EXPECT_THAT(sending(0, 2, 2), fails_with("before its last one had been answered"));
    bystander.expect_service();
}

TEST_F(Standalone, OnlyAClientOnTheListGetsIn) {
    const KeyPair server = make_key_pair();
    const KeyPair listed = make_key_pair();
    const KeyPair other = make_key_pair();
    options.secret_key = server.secret;
    EXPECT_THAT([&] { start(); }, fails_with("together, or neither"));
    options.allowed_keys = {make_key_pair().key, listed.key};
    start();
    const auto with = [&](const std::string& server_key, const std::string& secret) {
        return [=, this] { Rank(ServerAddress{address.endpoint, server_key, secret}).expect_service(); };
    };
    EXPECT_THAT(with(server.key, other.secret), fails_with("not on its allow-list"));
    EXPECT_THAT(with(other.key, listed.secret), fails_with("it may have another key"));
    EXPECT_THAT(with("", ""), fails_with("it may need CURVE keys"));
    with(server.key, listed.secret)();
}

TEST_F(Standalone, ClientsLearnThatItStops) {
    start();
    Rank rank(address);
    stop();
    EXPECT_THAT([&] { rank.take_pair(); }, fails_with("it is shutting down"));
}

TEST(StandaloneClient, GivesUpOnAServerThatIsSilentOrOfAnotherVersion) {
    RawSocket server(zmq::socket_type::router);
    const ServerAddress address{server.bind_loopback(), "", ""};
    const auto answered_with = [&](const std::string& answer) {
        return [&, answer] {
            const std::jthread answering([&] { server.say({server.hear().at(0), answer}); });
            Session(address, Formalism::ket_vector).usage();
        };
    };
    std::string newer = encode_failure("");
    ++newer[sizeof protocol_magic];
    EXPECT_THAT(answered_with(newer), fails_with("has protocol version 3, and this build has version 2"));
    EXPECT_THAT(answered_with(encode_failure("\x1b[2J")), fails_with(": ?[2J"));
    EXPECT_THAT(answered_with(encode_server_info({"cpu", "", 20})),
                fails_with("no sign of life in 0.02 s; it is frozen"));
    EXPECT_THAT([&] { const Session session(address, Formalism::ket_vector, 20ms); },
                fails_with("is herald qsm serve running there?"));
}

TEST(StandaloneEndpoint, NeedsKeysUnlessItIsLoopback) {
    using enum Endpoint::Use;
    for (const char* text : {"tcp://127.0.0.1:1", "tcp://127.8.9.10:65535", "tcp://localhost:*", "tcp://[::1]:7"}) {
        EXPECT_NO_THROW(Endpoint::parse(text, listen, false)) << text;
    }
    for (const char* text :
         {"tcp://*:*", "tcp://0.0.0.0:7", "tcp://[::]:7", "tcp://eth0:7", "tcp://127.0.0.1.invalid:7"}) {
        EXPECT_THAT([&] { Endpoint::parse(text, listen, false); }, fails_with("needs a CURVE key and an allow-list"));
        EXPECT_EQ(Endpoint::parse(text, listen, true).text(), text);
    }
    EXPECT_THAT([&] { Endpoint::parse("tcp://node.invalid:7", connect, false); }, fails_with("needs CURVE keys"));
    for (const char* text : {"", "tcp://", "127.0.0.1:7", "ipc://file", "tcp://127.0.0.1", "tcp://127.0.0.1:*",
                             "tcp://*:7", "tcp://127.0.0.1:65536", "tcp://127.0.0.1:0", "tcp://127.0.0.1;a:7"}) {
        EXPECT_THAT([&] { Endpoint::parse(text, connect, true); }, fails_with("tcp://HOST:PORT")) << text;
    }
}

}  // namespace
}  // namespace herald::qsm::test
