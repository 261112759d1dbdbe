#include <map>
#include <set>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "herald/kernel/calendar.h"
#include "herald/kernel/window_events.h"
#include "herald/support/random.h"

namespace herald {
namespace {

TEST(Random, GivesThePublishedSequences) {
    Random random({1, 2, 3, 4});
    for (const std::uint64_t expected :
         {41943041UL, 58720359UL, 3588806011781223UL, 3591011842654386UL, 9228616714210784205UL}) {
        EXPECT_EQ(random.bits(), expected);
    }
    EXPECT_EQ(split(1234567, 0), 6457827717110365317U);
    EXPECT_EQ(split(1234567, 1), 3203168211198807973U);
}

TEST(Random, NodeStreamsFollowRunSeedNameAndNodeSeed) {
    std::set<std::uint64_t> firsts;
    for (const std::uint64_t run : {0, 1}) {
        for (const char* name : {"a", "b"}) {
            for (const std::uint64_t node : {0, 1}) firsts.insert(Random::for_node(run, name, node).bits());
        }
    }
    EXPECT_EQ(firsts.size(), 8);
    EXPECT_TRUE(firsts.contains(Random::for_node(1, "b", 0).bits()));
}

TEST(Random, SamplersHaveTheirMoments) {
    constexpr int draws = 100'000;
    Random random(1);
    double die = 0;
    double wait = 0;
    double wait_squared = 0;
    double hits = 0;
    for (int i = 0; i < draws; ++i) {
        die += static_cast<double>(random.below(6));
        const double exponential = random.exponential();
        wait += exponential;
        wait_squared += exponential * exponential;
        hits += random.chance(0.2) ? 1 : 0;
    }
    EXPECT_NEAR(die / draws, 2.5, 0.02);
    EXPECT_NEAR(wait / draws, 1, 0.015);
    EXPECT_NEAR(wait_squared / draws, 2, 0.06);
    EXPECT_NEAR(hits / draws, 0.2, 0.005);
}

TEST(Calendar, YieldsWhatASortedSetWould) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        Random random(seed);
        const auto up_to_power = [&](std::uint64_t powers) {
            return Time{static_cast<std::int64_t>(random.below(std::uint64_t{1} << random.below(powers)))};
        };
        const Time window = up_to_power(30) + picosecond;
        ChunkPool pool;
        Calendar calendar(window, pool);
        std::set<EventKey> plain;
        Time end;
        for (std::uint64_t step = 0, origin = 0; step < 100; ++step) {
            for (auto count = up_to_power(10).ps; count > 0; --count) {
                const Event event{{end + up_to_power(45), origin++}, 0, {}};
                calendar.add(event);
                plain.insert(event.key);
            }
            ASSERT_EQ(calendar.earliest(), plain.empty() ? never : plain.begin()->time);

            end = (plain.empty() || random.chance(0.3) ? end : plain.begin()->time) + window + up_to_power(seed + 1);
            for (const auto piece : calendar.take_before(end)) {
                for (const Event& event : piece) ASSERT_TRUE(event.key.time < end && plain.erase(event.key) == 1);
            }
            calendar.recycle();
            ASSERT_TRUE(plain.empty() || plain.begin()->time >= end) << "seed " << seed;
        }
    }
}

TEST(WindowEvents, SortsEachNodesEventsByKey) {
    Random random(5);
    WindowEvents window_events(40);
    for (int round = 0; round < 300; ++round) {
        const std::uint64_t nodes = 1 + random.below(40);
        const std::uint64_t span = std::uint64_t{1} << random.below(55);
        const Time start{static_cast<std::int64_t>(random.below(latest_time.ps / 2))};
        std::vector<Event> events(random.below(std::uint64_t{1} << random.below(12)));
        std::map<NodeId, std::set<EventKey>> plain;
        for (Event& event : events) {
            event = {{start + Time{static_cast<std::int64_t>(random.below(span))}, random.bits()},
                     static_cast<std::uint32_t>(random.below(nodes) << 8U),
                     {}};
            plain[event.target()].insert(event.key);
        }
        const std::span<const Event> all(events);
        const std::array pieces{all.first(all.size() / 3), all.subspan(all.size() / 3)};
        window_events.fill(pieces, start, start + Time{static_cast<std::int64_t>(span)});

        ASSERT_EQ(window_events.size(), plain.size());
        for (std::size_t index = 0; index < window_events.size(); ++index) {
            const auto sorted = window_events.sorted(index);
            ASSERT_TRUE(std::ranges::equal(sorted, plain[window_events.node(index)], {}, &Event::key));
        }
    }
}

}  // namespace
}  // namespace herald
