#include <map>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "herald/kernel/sync/scheme.h"
#include "herald/support/diagnostics.h"

namespace herald {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Time lookahead{100};

struct Hop {
    static constexpr std::uint8_t kind = 0;
    std::uint32_t value;
};

/// Its outcome is the square of a value.
struct Square {
    static constexpr std::uint8_t kind = 1;
    Deferred outcome;
};

class Squarer final : public DeferredWork {
  public:
    explicit Squarer(std::uint32_t threads) : asked_(threads) {}

    Deferred ask(std::uint32_t thread, std::uint32_t value) {
        asked_[thread].push_back(value);
        return Deferred::pending(static_cast<std::uint32_t>(asked_[thread].size() - 1));
    }
    bool flush(std::uint32_t /*thread*/) override { return false; }
    void forward(std::uint64_t /*batch*/) override {}
    void complete(std::uint64_t /*batch*/, std::uint32_t /*ranks*/, bool /*this_rank_too*/) override {}
    [[nodiscard]] std::uint32_t outcome(std::uint32_t thread, Deferred handle) const override {
        return asked_[thread].at(handle.ticket()) * asked_[thread].at(handle.ticket());
    }
    void finish(std::uint32_t thread) override { asked_[thread].clear(); }

  private:
    std::vector<std::vector<std::uint32_t>> asked_;
};

/// Gets the context, and the event unless the node is starting.
using Behaviour = std::function<void(Context&, const Event*)>;

class Scripted final : public Node {
  public:
    explicit Scripted(const Behaviour& behaviour) : behaviour_(behaviour) {}
    void start(Context& context) override { behaviour_(context, nullptr); }
    void handle(Context& context, const Event& event) override { behaviour_(context, &event); }
    [[nodiscard]] std::string describe(const Context& /*context*/, const Event& /*event*/) const override { return ""; }

  private:
    const Behaviour& behaviour_;
};

/// Nodes n0, n1, ... dealt round the threads. With `lag`, the odd ones lag.
struct Rig {
    Rig(std::uint32_t nodes, std::uint32_t threads, bool lag, Time stop_time) : squarer(threads) {
        layout = {{}, {}, 1, threads, lookahead, lookahead, stop_time};
        for (std::uint32_t node = 0; node < nodes; ++node) {
            layout.names.push_back("n" + std::to_string(node));
            layout.placements.push_back(
                {node % threads, lag && node % 2 == 1 ? TimelineKind::lagging : TimelineKind::prompt});
        }
    }

    void run(const Behaviour& behaviour) {
        std::vector<Worker> workers;
        workers.reserve(layout.threads);
        for (std::uint32_t thread = 0; thread < layout.threads; ++thread) workers.emplace_back(layout, thread);
        for (std::uint32_t node = 0; node < layout.placements.size(); ++node) {
            workers[layout.placements[node].worker].add(NodeId{node}, std::make_unique<Scripted>(behaviour),
                                                        Random(node));
        }
        windows = run_scheme(run_windows, layout, *single_rank(), workers, squarer, {}).windows;
        for (const Worker& worker : workers) digest += worker.digest();
    }

    Layout layout;
    Squarer squarer;
    std::uint64_t windows = 0;
    std::uint64_t digest = 0;
};

// A model in which each event makes one more, with many ties. Its delays suit lagging odd nodes.
constexpr std::uint32_t toy_nodes = 13;
constexpr std::uint32_t toy_tokens = 6;
constexpr Time toy_end{20'000};

struct Move {
    std::uint32_t target;
    Time delay;
    bool squared;
};

Move next_move(std::uint32_t node, Random& random) {
    const auto extra = Time{static_cast<std::int64_t>(random.below(4) * random.below(40))};
    if (random.chance(0.3)) return {node, picosecond + extra, false};
    const auto target = static_cast<std::uint32_t>(random.below(toy_nodes));
    const std::int64_t least = lookahead.ps * (1 + static_cast<int>(node % 2) - static_cast<int>(target % 2));
    return {target, Time{std::max<std::int64_t>(least, 1)} + extra, random.chance(0.5)};
}

using Histories = std::vector<std::vector<std::pair<EventKey, std::uint32_t>>>;

/// One queue, one event at a time.
Histories toy_by_the_book() {
    Histories histories(toy_nodes);
    std::vector<Random> streams;
    std::vector<std::uint64_t> origins;
    std::map<EventKey, std::pair<std::uint32_t, std::uint32_t>> queue;
    for (std::uint32_t node = 0; node < toy_nodes; ++node) {
        streams.emplace_back(node);
        origins.push_back(std::uint64_t{node} << EventKey::counter_bits);
        for (std::uint32_t token = 0; token < toy_tokens; ++token) queue[{Time{0}, origins[node]++}] = {node, token};
    }
    for (; queue.begin()->first.time < toy_end; queue.erase(queue.begin())) {
        const auto& [key, entry] = *queue.begin();
        const auto [node, value] = entry;
        histories[node].emplace_back(key, value);
        const Move move = next_move(node, streams[node]);
        queue[{key.time + move.delay, origins[node]++}] = {move.target, move.squared ? value * value : value + 1};
    }
    return histories;
}

Histories toy_on(Rig& rig) {
    Histories histories(toy_nodes);
    rig.run([&](Context& context, const Event* event) {
        const std::uint32_t node = index_of(context.self());
        if (event == nullptr) {
            for (std::uint32_t token = 0; token < toy_tokens; ++token) context.schedule(Time{0}, Hop{token});
            return;
        }
        const std::uint32_t value =
            event->kind() == Hop::kind ? context.read<Hop>(*event).value : context.read<Square>(*event).outcome.bits();
        histories[node].emplace_back(context.key(), value);
        const Move move = next_move(node, context.random());
        const Time time = context.now() + move.delay;
        if (move.squared) {
            context.send(NodeId{move.target}, time, Square{rig.squarer.ask(rig.layout.placements[node].worker, value)});
        } else if (move.target == node) {
            context.schedule(time, Hop{value + 1});
        } else {
            context.send(NodeId{move.target}, time, Hop{value + 1});
        }
    });
    return histories;
}

TEST(Windows, RunEachNodesEventsAsOneQueueWould) {
    const Histories expected = toy_by_the_book();
    ASSERT_GT(expected[0].size(), 500);
    std::optional<std::uint64_t> digest;
    for (const std::uint32_t threads : {1, 2, 3, 16}) {
        Rig rig(toy_nodes, threads, true, toy_end);
        EXPECT_TRUE(toy_on(rig) == expected) << threads << " threads";
        EXPECT_EQ(rig.digest, digest.value_or(rig.digest));
        digest = rig.digest;
    }
}

TEST(Windows, SkipIdleTimeAndKeepEveryPicosecond) {
    const Time far = latest_time - Time{3};
    std::vector<Time> seen;
    Rig rig(1, 1, false, latest_time);
    rig.run([&](Context& context, const Event* event) {
        if (event != nullptr) seen.push_back(context.now());
        context.schedule(event == nullptr ? far : context.now() + picosecond, Hop{0});
    });
    EXPECT_EQ(seen, (std::vector{far, far + Time{1}, far + Time{2}}));
    EXPECT_EQ(rig.windows, 1);
}

TEST(Windows, DigestSeesTimesPayloadsAndOutcomes) {
    const auto digest = [](std::int64_t time, std::uint32_t value, std::uint32_t squared) {
        Rig rig(1, 1, false, second);
        rig.run([&](Context& context, const Event* event) {
            if (event != nullptr) return;
            context.schedule(Time{time}, Hop{value});
            context.schedule(lookahead, Square{rig.squarer.ask(0, squared)});
        });
        return rig.digest;
    };
    EXPECT_EQ(digest(1, 1, 1), digest(1, 1, 1));
    EXPECT_NE(digest(1, 1, 1), digest(2, 1, 1));
    EXPECT_NE(digest(1, 1, 1), digest(1, 2, 1));
    EXPECT_NE(digest(1, 1, 1), digest(1, 1, 2));
}

/// Has n1 do `misdeed` at 500 ps.
void expect_error(bool lag, const std::function<void(Context&, Rig&)>& misdeed, const std::string& text) {
    for (const std::uint32_t threads : {1, 2}) {
        Rig rig(2, threads, lag, second);
        const Behaviour behaviour = [&](Context& context, const Event* event) {
            if (event != nullptr && context.self() == NodeId{1}) misdeed(context, rig);
            context.schedule(context.now() + Time{500}, Hop{0});
        };
        EXPECT_THAT([&] { rig.run(behaviour); }, ThrowsMessage<std::logic_error>(HasSubstr(text)));
    }
}

TEST(Windows, NameBothEndsOfASendThatBreaksTheLookahead) {
    expect_error(
        false, [](Context& context, Rig&) { context.send(NodeId{0}, Time{599}, Hop{0}); },
        "at 500 ps, a message from 'n1' to 'n0' takes 99 ps, which breaks the lookahead");
    expect_error(
        true, [](Context& context, Rig&) { context.send(NodeId{0}, Time{699}, Hop{0}); },
        "it must take at least 200 ps");
}

TEST(Windows, RefuseToScheduleWhatIsNotInTheFuture) {
    expect_error(
        false, [](Context& context, Rig&) { context.schedule(context.now(), Hop{0}); }, "not in its future");
}

TEST(Windows, RefuseToShowAnOutcomeEarly) {
    expect_error(
        false, [](Context&, Rig& rig) { std::ignore = rig.squarer.ask(rig.layout.placements[1].worker, 3).bits(); },
        "read before the end");
    expect_error(
        false,
        [](Context& context, Rig& rig) {
            context.schedule(Time{501}, Square{rig.squarer.ask(rig.layout.placements[1].worker, 3)});
        },
        "breaks the lookahead");
}

/// Requires that a run ends with an `Error` of exactly this `text` if n1 does `misdeed` at `time`, or in `start` at 0.
template <class Error>
void expect_exact_error(Time time, const std::function<void(Context&)>& misdeed, const std::string& text) {
    for (const std::uint32_t threads : {1, 2}) {
        Rig rig(2, threads, false, Time{1000});
        const Behaviour behaviour = [&](Context& context, const Event* /*event*/) {
            if (context.now() == time && context.self() == NodeId{1}) misdeed(context);
            context.schedule(context.now() + Time{10}, Hop{0});
        };
        EXPECT_THAT([&] { rig.run(behaviour); }, ThrowsMessage<Error>(testing::StrEq(text)));
    }
}

TEST(NodeErrors, InternalOnesGainTheNodeAndTheTime) {
    // A node starts at 0 ps. The event at 10 ps opens a window, and that at 20 ps is scheduled inside it.
    for (const std::int64_t ps : {0, 10, 20}) {
        const std::string text = "at " + std::to_string(ps) + " ps, on 'n1': broken";
        expect_exact_error<std::logic_error>(
            Time{ps}, [](Context&) { throw std::out_of_range("broken"); }, text);
        expect_exact_error<std::overflow_error>(
            Time{ps}, [](Context&) { throw std::overflow_error("broken"); }, text);
    }
}

TEST(NodeErrors, DoNotGainThemTwice) {
    expect_exact_error<std::logic_error>(
        Time{10}, [](Context& context) { context.schedule(Time{5}, Hop{0}); },
        "at 10 ps, 'n1' scheduled an event for 5 ps, which is not in its future");
}

TEST(NodeErrors, ThoseOfUsersStayAsTheyAre) {
    expect_exact_error<InputError>(
        Time{10}, [](Context&) { throw InputError("bad input"); }, "bad input");
    expect_exact_error<std::runtime_error>(
        Time{0}, [](Context&) { throw std::runtime_error("plugin"); }, "plugin");
}

}  // namespace
}  // namespace herald
