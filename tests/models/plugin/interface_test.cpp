#include <cmath>
#include <set>

#include "herald/support/diagnostics.h"
#include "herald/tests/models/plugin/steered_runs.h"

namespace herald::test::steered {
namespace {

template <class Error, class Action>
void expect_error(const Action& action, const std::string& message) {
    try {
        action();
        ADD_FAILURE() << "no error, where this was expected: " << message;
    } catch (const Error& error) {
        EXPECT_NE(std::string(error.what()).find(message), std::string::npos) << error.what();
    }
}

/// Swaps only pairs that reach as far as the nested order asks, on a path whose length is a power of two.
class Doubling : public Protocol {
  public:
    static inline std::set<std::pair<int, int>> partners;

  private:
    void on_pair(Router& router, Pair pair) override { on_extended(router, pair); }
    void on_extended(Router& router, Pair pair) override {
        partners.emplace(router.position(), router.partner(pair));
        const int reach = router.position() & -router.position();
        if (router.span(pair) != reach) return;
        for (const Pair mate : router.pairs(opposite(router.side(pair)))) {
            if (router.span(mate) != reach) continue;
            EXPECT_TRUE(router.swap(mate, pair));
            return;
        }
    }
};

TEST(Interface, SpansLetAProtocolNestItsSwaps) {
    const RequestResult result = run_with(defined<Doubling>(), ideal_chain(5)).requests[0];
    EXPECT_GT(result.delivered, 100);
    EXPECT_EQ(result.true_fidelity, 1.0);
    const std::set<std::pair<int, int>> nested{{0, 1}, {1, 0}, {1, 2}, {2, 1}, {2, 3}, {3, 2},
                                               {3, 4}, {4, 3}, {0, 2}, {2, 0}, {2, 4}, {4, 2}};
    EXPECT_EQ(Doubling::partners, nested);
}

/// The middle router keeps its first pair until that expires, and tells the initiator of it.
class Witness : public Protocol {
  public:
    static inline std::string seen;

  private:
    void on_start(Router& router) override {
        EXPECT_EQ(router.now(), 1s);
        EXPECT_EQ(router.end_time(), 1100ms);
        EXPECT_EQ(router.links(), 2);
        EXPECT_EQ(router.memories(), 10);
        EXPECT_EQ(router.target_fidelity(), 0.01);
        router.set_timer(100ms, {.kind = -1});
        router.set_timer(protocol::Time::max(), {.kind = -1});
    }

    void on_pair(Router& router, Pair pair) override {
        if (router.position() != 1 || router.side(pair) != Side::initiator || first_ != Pair::none) return;
        first_ = pair;
        expiry_ = router.expiry(pair).value();
        EXPECT_EQ(router.delay_to(0), 100us);
        router.send(0, {7, router.other_half(pair), router.now(), {1, 2, 3, 4}});
        router.set_timer(3ms, {.kind = 8, .values = {router.fidelity(pair)}});
    }

    void on_message(Router& router, int from, const Note& note) override {
        seen += "message ";
        EXPECT_EQ(from, 1);
        EXPECT_EQ(note.kind, 7);
        EXPECT_EQ(note.values, (std::array<double, 4>{1, 2, 3, 4}));
        EXPECT_EQ(router.now(), note.time + 100us);
        EXPECT_EQ(router.partner(note.pair), 1);
    }

    void on_timer(Router& router, const Note& note) override {
        seen += "timer ";
        EXPECT_EQ(note.kind, 8);
        EXPECT_EQ(router.held_for(first_), 3ms);
        EXPECT_EQ(router.age(first_), 3ms);
        // Each half's errors, in equal shares, shrink the Werner parameter at 4/3 of their rate.
        EXPECT_NEAR(4 * router.fidelity(first_) - 1, (4 * note.values[0] - 1) * std::exp(-2 * 4.0 / 3 * 0.003 / 0.05),
                    1e-12);
    }

    void on_gone(Router& router, Pair pair, Fate fate) override {
        EXPECT_EQ(fate, Fate::expired);
        if (pair != first_) return;
        seen += "gone";
        EXPECT_EQ(router.now(), expiry_);
    }

    Pair first_ = Pair::none;
    protocol::Time expiry_{};
};

TEST(Interface, TellsOfTimesMessagesDecayAndExpiry) {
    const Overrides decaying{"formalism=bell_diagonal", "defaults.MemoryArray.coherence_time=0.05"};
    EXPECT_EQ(run_with(defined<Witness>(), ideal_chain(3), decaying).requests[0].delivered, 0);
    EXPECT_EQ(Witness::seen, "message timer gone");
}

/// One end gives up every pair as it comes, which is before it can hear that the pair is complete.
template <int Position>
class Spoiler : public Protocol {
    void on_pair(Router& router, Pair pair) override {
        if (router.position() == Position) return router.discard(pair);
        if (const auto mate = router.oldest(opposite(router.side(pair)))) router.swap(pair, *mate);
    }
};

TEST(Interface, APairThatOnlyOneEndTookDoesNotCount) {
    for (const auto& spoiler : {defined<Spoiler<0>>(), defined<Spoiler<2>>()}) {
        const Outcome outcome = run_with(spoiler, ideal_chain(3), {}, {.threads = 2});
        EXPECT_GT(outcome.qsm.operations, 1000);
        EXPECT_EQ(outcome.requests[0].delivered, 0);
    }
}

using Deed = void (*)(Router&, Pair);

class Misuser : public Protocol {
  public:
    static inline Deed deed = nullptr;

  private:
    void on_pair(Router& router, Pair pair) override {
        if (router.position() == 1) deed(router, pair);
    }
};

struct Unmakeable : Protocol {
    Unmakeable() { throw std::runtime_error("no room"); }
};

TEST(Misuse, EndsTheRunAndNamesThePlace) {
    const auto expect_failure = [](Deed deed, const std::string& message) {
        Misuser::deed = deed;
        for (const std::uint32_t threads : {1, 2}) {
            expect_error<std::runtime_error>(
                [&] { run_with(defined<Misuser>(), ideal_chain(3), {}, {.threads = threads}); }, message);
        }
    };
    expect_failure([](Router&, Pair) { throw std::runtime_error("my\nbug"); },
                   R"(the protocol "mine" failed at router "r1", in request 0, at 1000)");
    // NOLINTNEXTLINE(bugprone-std-exception-baseclass)
    expect_failure([](Router&, Pair) { throw 1; }, "not a std::exception");
    expect_failure([](Router& router, Pair pair) { router.swap(pair, pair); }, "two pairs of the same side");
    expect_failure([](Router& router, Pair pair) { router.swap(pair, Pair::none); }, "swapped a pair that the router");
    expect_failure([](Router& router, Pair pair) { router.discard(router.other_half(pair)); }, "does not hold");
    expect_failure([](Router& router, Pair) { router.set_timer(-1ms); }, "negative delay");
    expect_failure([](Router& router, Pair) { router.send(1, {}); }, "position 1, which is not another router's");
    expect_failure([](Router& router, Pair) { router.send(3, {}); }, "position 3");
    expect_failure([](Router& router, Pair) { router.send(-1, {}); }, "position -1");
    expect_failure(
        [](Router& router, Pair) {
            std::ignore = router.get(protocol::Parameter<int>{"depth", 0, 0, 1});
        },
        R"(the parameter "depth", which was not given)");
    expect_failure(
        [](Router& router, Pair pair) {
            router.discard(pair);
            EXPECT_ANY_THROW(std::ignore = router.age(pair));
        },
        "asked about a pair that the router does not hold");
    expect_error<std::runtime_error>([] { run_with(defined<Unmakeable>(), ideal_chain(3)); }, "no room");
}

TEST(Misuse, OfDeclarationsIsBadInput) {
    using protocol::Parameter;
    const auto expect_flaw = expect_error<InputError, std::vector<plugins::Definition> (*)()>;
    expect_flaw(declared<[](Registry&) {}>, "adds no protocol");
    expect_flaw(declared<[](Registry&) { throw std::runtime_error("no table"); }>, "no table");
    expect_flaw(declared<[](Registry& r) { r.add<Protocol>("a.b"); }>, R"(the name "a.b" of a protocol)");
    expect_flaw(declared<[](Registry& r) {
                    r.add<Protocol>("p", Parameter<int>{nullptr, 0, 0, 1});
                }>,
                "of a parameter");
    expect_flaw(declared<[](Registry& r) { r.add<Protocol>("p", Parameter<int>{"n", 0, -1, 1}); }>, "negative");
    expect_flaw(declared<[](Registry& r) {
                    r.add<Protocol>("p", Parameter<double>{"x", 2, 0, 1});
                }>,
                R"(the parameter "x" of "p" has its default outside)");
    expect_flaw(declared<[](Registry& r) {
                    r.add<Protocol>("p", Parameter<double>{"x", 0, 0, 1}, Parameter<int>{"x", 0, 0, 1});
                }>,
                "declared twice");
}

TEST(Misuse, ASteeredPathNeedsChannelsBetweenAllItsRouters) {
    // All that the nested order needs on three links.
    const Overrides sparse{"classical_delay=null", R"(cconnections=[{"node1": "r0", "node2": "r1"},
        {"node1": "r1", "node2": "r2"}, {"node1": "r2", "node2": "r3"}, {"node1": "r0", "node2": "r2"},
        {"node1": "r0", "node2": "r3"}, {"node1": "b1", "node2": "r0"}, {"node1": "b1", "node2": "r1"},
        {"node1": "b2", "node2": "r1"}, {"node1": "b2", "node2": "r2"}, {"node1": "b3", "node2": "r2"},
        {"node1": "b3", "node2": "r3"}])",
                           "requests.0.end_time=1.001s"};
    EXPECT_GT(run(ideal_chain(4), sparse).requests[0].delivered, 0);
    expect_error<InputError>(
        [&] {
            run(ideal_chain(4), {sparse[0], sparse[1], asap});
        },
        R"(needs a classical channel from "r1" to "r3")");
}

}  // namespace
}  // namespace herald::test::steered
