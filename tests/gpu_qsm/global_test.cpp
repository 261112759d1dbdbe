// Several workers: the global QSM, its protocol and its sockets.

#include <thread>

#include <gtest/gtest.h>

#include "herald/gpu_qsm/global/client_core.h"
#include "herald/gpu_qsm/global/connection_info.h"
#include "herald/gpu_qsm/global/server_core.h"
#include "herald/tests/gpu_qsm/harness.h"

namespace herald::qsm::test {
namespace {

using namespace std::chrono_literals;

class Global : public testing::Test {
  protected:
    /// Site 0 and site 1 are on one rank, and site 2 and site 3 on another.
    Cluster two_ranks(Reach reach = Reach::process, Formalism formalism = Formalism::ket_vector) {
        return {catalog, formalism, {{0, 0, 1, 1}, 2, Offload::shared, reach}};
    }

    /// A worker that has a pair to send.
    LocalQsm flushed_worker(Formalism formalism = Formalism::ket_vector) {
        LocalQsm qsm(catalog, formalism, {true, true}, Offload::all);
        qsm.set(clock(), pair, {q(0), q(1)});
        qsm.flush();
        return qsm;
    }

    Catalog catalog;
    PreparationId pair = catalog.add(werner(1));
    CircuitId measure = catalog.add(Circuit(1).measure(0));
    CircuitId swap = catalog.add(bell_measurement());
    Clock clock;
};

TEST_F(Global, HalvesMeasuredAtOneInstantAgreeAndFollowTheLowerKey) {
    for (const Reach reach : {Reach::process, Reach::host, Reach::loopback}) {
        for (const Formalism formalism : all_formalisms) {
            Cluster cluster = two_ranks(reach, formalism);
            for (std::uint64_t k = 0; k < 20; ++k) {
                cluster.workers[0].set(clock(), pair, {q(0, k), q(2, k)});
                std::array stamps{clock(), clock()};
                stamps[0].key = {stamps[1].key.time, (k % 2) << EventKey::counter_bits};
                stamps[1].key.origin = (1 - k % 2) << EventKey::counter_bits;
                const Deferred left = cluster.workers[0].run(stamps[0], measure, {q(0, k)});
                const Deferred right = cluster.workers[1].run(stamps[1], measure, {q(2, k)});
                cluster.settle();
                const std::uint32_t expected = unit_interval(split(stamps[k % 2].sample, 0)) < 0.5 ? 0 : 1;
                EXPECT_EQ(cluster.workers[0].outcome(left), expected);
                EXPECT_EQ(cluster.workers[1].outcome(right), expected);
                cluster.next_window();
            }
            EXPECT_EQ(cluster.clients[1].round_trips(), 20U);
            EXPECT_EQ(cluster.server.backend(), "cpu");
        }
    }
}

TEST_F(Global, ALocalStateMovesOnlyWhenItMeetsAGlobalOne) {
    Cluster cluster = two_ranks();
    LocalQsm& worker = cluster.workers[0];
    worker.set(clock(), pair, {q(0), q(1)});
    cluster.settle();
    cluster.next_window();
    EXPECT_EQ(cluster.clients[0].round_trips(), 0U);
    EXPECT_EQ(worker.counters().live_qubits, 2U);

    worker.set(clock(), pair, {q(1, 1), q(2)});
    const Deferred outcome = worker.run(clock(), swap, {q(1), q(1, 1)});
    worker.set(clock(), pair, {q(0, 2), q(1, 2)});
    const Deferred fidelity = cluster.workers[1].take_pair(clock(), q(2), q(0));
    cluster.settle();
    EXPECT_NEAR(cluster.workers[1].fidelity(fidelity), worker.outcome(outcome) == 0 ? 1 : 0, 1e-12);
    EXPECT_EQ(worker.counters().forwarded, 2U);
    EXPECT_EQ(worker.counters().live_qubits, 2U);
    EXPECT_EQ(cluster.server.counters().live_qubits, 0U);
}

TEST_F(Global, ALiveQubitCannotBeSetAgainFromAnywhere) {
    using Setter = std::pair<unsigned, Qubit>;  // A worker, and the partner that it gives to qubit 0.
    for (const Setter& first : {Setter{0, q(1)}, Setter{0, q(2)}, Setter{1, q(2)}}) {
        for (const Setter& again : {Setter{0, q(1, 1)}, Setter{0, q(2, 1)}, Setter{1, q(2, 1)}}) {
            Cluster cluster(catalog, Formalism::ket_vector, {{0, 0, 1, 1}, 1});
            cluster.workers[first.first].set(clock(), pair, {q(0), first.second});
            cluster.settle();
            cluster.next_window();
            cluster.workers[again.first].set(clock(), pair, {q(0), again.second});
            EXPECT_THAT([&] { cluster.settle(); }, fails_with("qubit 0 of site 0 is set while it is live"));
        }
    }
}

TEST_F(Global, AnErrorOnTheServerReachesEveryClient) {
    Cluster cluster = two_ranks(Reach::host);
    cluster.workers[0].set(clock(), pair, {q(0), q(2)});
    cluster.workers[1].discard(clock(), q(3, 9));
    const auto unknown = fails_with("qubit 9 of site 3 does not exist");
    EXPECT_THAT([&] { cluster.settle(); }, unknown);
    for (const std::size_t rank : {0, 1}) {
        EXPECT_THAT([&] { cluster.clients[rank].receive(std::array{&cluster.workers[rank]}); }, unknown);
    }
}

TEST_F(Global, RanksOnThreadsOfTheirOwnShareTheCatalog) {
    Cluster cluster = two_ranks(Reach::host);
    constexpr std::uint64_t windows = 100;
    std::array<std::vector<std::uint32_t>, 2> outcomes;
    const auto rank = [&](std::uint32_t own) {
        LocalQsm& worker = cluster.workers[own];
        for (std::uint64_t k = 0; k < windows; ++k) {
            const Time now{static_cast<std::int64_t>(k)};
            if (own == 0) worker.set({{now, 0}, 0}, pair, {q(0, k), q(2, k)});
            const Deferred handle = worker.run({{now, 1 + own}, split(k, own)}, measure, {q(2 * own, k)});
            worker.flush();
            cluster.clients[own].send(std::array{&worker});
            if (own == 0) cluster.server.serve_window(2);
            cluster.clients[own].receive(std::array{&worker});
            outcomes[own].push_back(worker.outcome(handle));
            worker.next_window();
        }
    };
    std::thread other(rank, 1);
    rank(0);
    other.join();
    EXPECT_EQ(outcomes[0], outcomes[1]);
    EXPECT_THAT(outcomes[0], testing::AllOf(testing::Contains(0), testing::Contains(1)));
}

TEST_F(Global, ARequestForTheNextWindowWaitsItsTurn) {
    Cluster cluster = two_ranks();
    const std::array first{&cluster.workers[0]};
    const std::array second{&cluster.workers[1]};
    first[0]->set(clock(), pair, {q(0), q(2)});
    const Deferred fidelity = second[0]->take_pair(clock(), q(2), q(0));
    for (LocalQsm& worker : cluster.workers) worker.flush();
    cluster.clients[1].send(second, 1);
    cluster.clients[0].send(first, 0);
    cluster.server.serve_window(1, 0);
    cluster.clients[0].receive(first);
    cluster.server.serve_window(1, 1);
    cluster.clients[1].receive(second);
    EXPECT_NEAR(second[0]->fidelity(fidelity), 1, 1e-12);

    // The same with the ranks exchanged, since the socket takes their messages in turn.
    cluster.next_window();
    second[0]->set(clock(), pair, {q(2, 1), q(0, 1)});
    const Deferred again = first[0]->take_pair(clock(), q(0, 1), q(2, 1));
    for (LocalQsm& worker : cluster.workers) worker.flush();
    cluster.clients[0].send(first, 3);
    cluster.clients[1].send(second, 2);
    for (const std::uint64_t window : {2, 3}) cluster.server.serve_window(1, window);
    cluster.clients[0].receive(first);
    EXPECT_NEAR(first[0]->fidelity(again), 1, 1e-12);
}

TEST_F(Global, NeitherSideWaitsForEver) {
    EmbeddedServer server(Formalism::ket_vector, Reach::process, 20ms);
    GlobalClient client(catalog, server);
    LocalQsm worker = flushed_worker();
    const std::array workers{&worker};
    EXPECT_THAT([&] { client.receive(workers); }, fails_with("have sent no request"));
    client.send(workers);
    EXPECT_THAT([&] { client.send(workers); }, fails_with("before the last has been answered"));
    EXPECT_THAT([&] { worker.next_window(); }, fails_with("flushed and answered"));
    EXPECT_THAT([&] { client.receive(workers); }, fails_with("did not answer in 0.02 s"));
    EXPECT_THAT([&] { server.serve_window(2); }, fails_with("heard from only 1 of 2 clients"));
    EXPECT_THAT([&] { client.receive(workers); }, fails_with("heard from only 1 of 2 clients"));
}

TEST_F(Global, AClientWithTheWrongTokenOrKeyIsNotHeard) {
    for (const Reach reach : {Reach::host, Reach::loopback}) {
        EmbeddedServer server(Formalism::ket_vector, reach, 300ms);
        ConnectionInfo wrong = ConnectionInfo::parse(server.connection_info());
        if (reach == Reach::host) {
            ++wrong.token[1];
        } else {
            const ConnectionInfo other =
                ConnectionInfo::parse(EmbeddedServer(Formalism::ket_vector, reach).connection_info());
            wrong.client_key = other.client_key;
            wrong.client_secret = other.client_secret;
        }
        GlobalClient client(catalog, wrong.text());
        LocalQsm worker = flushed_worker();
        client.send(std::array{&worker});
        EXPECT_THAT([&] { server.serve_window(1); }, fails_with("heard from only 0 of 1 clients"));
    }
}

TEST_F(Global, AnInvitationMustBeUsable) {
    const EmbeddedServer server(Formalism::ket_vector, Reach::process);
    EXPECT_THAT([&] { const GlobalClient client(catalog, server.connection_info()); },
                fails_with("only its own process"));
    EXPECT_THAT([&] { const GlobalClient client(catalog, "herald-qsm"); },
                fails_with("invitation to the global QSM is malformed"));
    EXPECT_THAT([&] { ConnectionInfo::parse(server.connection_info() + " short key"); }, fails_with("is malformed"));
}

/// A client and a worker whose window has every kind of record, and no sockets.
struct Exchange {
    explicit Exchange(Formalism of) : formalism(of) { log_window(0); }

    void log_window(std::uint64_t k) {
        const PreparationId pair = catalog.add(werner(0.9));
        worker.set(clock(), pair, {q(0, k), q(1, k)});
        worker.set(clock(), pair, {q(2, k), q(3, k)});
        worker.idle(clock(), catalog.add(IdleNoise::pauli({1, 2, 3})), q(2, k), second);
        worker.run(clock(), catalog.add(Circuit(2).h(0).cx(0, 1).pauli_noise(0, 0.1, 0, 0).measure(0)),
                   {q(1, k), q(2, k)});
        worker.get(clock(), {q(0, k)});
        worker.discard(clock(), q(2, k));
        worker.take_pair(clock(), q(0, k), q(3, k));
        worker.flush();
        request = client.request(std::array{&worker});
    }

    /// The reply of a fresh server.
    [[nodiscard]] std::string serve(std::string_view message) const {
        ServerCore server(formalism, make_cpu_backend());
        server.serve(std::array{message});
        return std::string(server.reply(0));
    }

    void accept(std::string_view reply) { client.accept(reply, std::array{&worker}); }

    Formalism formalism;
    Catalog catalog;
    Clock clock;
    LocalQsm worker{catalog, formalism, {true, true, true, false}, Offload::shared};
    ClientCore client{catalog, {1, 2}, 3};
    std::string request;
};

TEST(Protocol, AnEntryCrossesTheWireOnce) {
    Exchange exchange(Formalism::density_matrix);
    ServerCore server(exchange.formalism, make_cpu_backend());
    std::vector<std::size_t> sizes;
    for (std::uint64_t k = 1; k <= 3; ++k) {
        sizes.push_back(exchange.request.size());
        server.serve(std::array{std::string_view(exchange.request)});
        exchange.accept(server.reply(0));
        exchange.worker.next_window();
        exchange.log_window(k);
    }
    EXPECT_LT(2 * sizes[1], sizes[0]);
    EXPECT_EQ(sizes[2], sizes[1]);
}

TEST(Protocol, RefusesReplaysAndStrangers) {
    Exchange exchange(Formalism::ket_vector);
    const std::string first = exchange.request;
    const std::string reply = exchange.serve(first);

    ServerCore server(exchange.formalism, make_cpu_backend());
    server.serve(std::array{std::string_view(first)});
    EXPECT_THAT([&] { server.serve(std::array{std::string_view(first)}); },
                fails_with("request 0 when request 1 was due"));
    EXPECT_THAT([&] { server.serve({}); }, fails_with("cannot go on after an error"));

    exchange.accept(reply);
    exchange.worker.next_window();
    exchange.log_window(1);
    EXPECT_THAT([&] { exchange.accept(reply); }, fails_with("answered request 0 instead of request 1"));

    std::string newer = first;
    ++newer[sizeof protocol_magic + sizeof(RunToken)];
    EXPECT_THAT([&] { std::ignore = exchange.serve(newer); },
                fails_with("protocol version 3, and this build has version 2"));
    EXPECT_THAT([&] { std::ignore = Exchange(Formalism::bell_diagonal).serve(first); },
                fails_with("differ in formalism"));
}

TEST(Protocol, RefusesAMessageOfTheWrongLength) {
    Exchange exchange(Formalism::bell_diagonal);
    const std::string& request = exchange.request;
    const std::string reply = exchange.serve(request);
    const auto too_short = fails_with("malformed QSM message: it ends too early");
    for (std::size_t size = 0; size < request.size(); ++size) {
        EXPECT_THAT([&] { std::ignore = exchange.serve(request.substr(0, size)); }, too_short) << size;
    }
    for (std::size_t size = 0; size < reply.size(); ++size) {
        EXPECT_THAT([&] { exchange.accept(reply.substr(0, size)); }, too_short) << size;
    }
    EXPECT_THAT([&] { std::ignore = exchange.serve(request + '\0'); }, fails_with("bytes after its end"));
    EXPECT_THAT([&] { exchange.accept(reply + '\0'); }, fails_with("bytes after its end"));
}

TEST(Protocol, ADamagedRequestIsServedOrRefusedButNothingWorse) {
    Random random(1);
    for (const Formalism formalism : all_formalisms) {
        const Exchange exchange(formalism);
        std::size_t refused = 0;
        for (std::size_t place = 0; place < exchange.request.size(); ++place) {
            std::string damaged = exchange.request;
            damaged[place] = static_cast<char>(damaged[place] ^ 1U << random.below(8));
            try {
                std::ignore = exchange.serve(damaged);
            } catch (const Error&) {
                ++refused;
            }
        }
        EXPECT_GT(refused, exchange.request.size() / 4);
    }
}

}  // namespace
}  // namespace herald::qsm::test
