#include <cmath>
#include <numeric>
#include <set>

#include <gtest/gtest.h>

#include "herald/models/repeater/links/negotiated/time_slots.h"
#include "herald/models/repeater/memory/bookings.h"
#include "herald/models/repeater/network/estimate.h"
#include "herald/models/repeater/network/nesting.h"
#include "herald/models/repeater/swapping/slot_set.h"
#include "herald/support/random.h"

namespace herald::repeater {
namespace {

Time time_below(Random& random, std::uint64_t bound) { return {static_cast<std::int64_t>(random.below(bound))}; }

TEST(Nesting, IsTheRepeatedRemovalOfOddPositions) {
    for (std::uint32_t last = 2; last < 70; ++last) {
        std::vector<std::uint32_t> left(last + 1);
        std::iota(left.begin(), left.end(), 0);
        while (left.size() > 2) {
            std::vector<std::uint32_t> next;
            for (std::size_t i = 0; i < left.size(); ++i) {
                if (i % 2 == 0 || i + 1 == left.size()) {
                    next.push_back(left[i]);
                    continue;
                }
                EXPECT_EQ(swap_partners(left[i], last).before, left[i - 1]);
                EXPECT_EQ(swap_partners(left[i], last).after, left[i + 1]);
            }
            left = next;
        }
    }
}

TEST(TimeSlots, GivesTheFirstFreeSlot) {
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        Random random(seed);
        const Time period = picosecond + time_below(random, 7);
        const std::uint64_t reach = 1 + random.below(200);
        TimeSlots book(period);
        std::set<Time> taken;
        Time now;
        for (int step = 0; step < 300; ++step) {
            now += time_below(random, 1 + seed % 12);
            const Time earliest = now + time_below(random, random.chance(0.5) ? 1 : reach);
            const Time limit = earliest + time_below(random, 100);
            Time slot = earliest;
            while (slot.ps % period.ps != 0 || taken.contains(slot)) slot += picosecond;
            if (slot < limit) taken.insert(slot);
            ASSERT_EQ(book.take(now, earliest, limit), slot < limit ? slot : never) << "seed " << seed;
        }
    }
}

TEST(SlotSet, ActsAsAnOrderedSet) {
    Random random(1);
    SlotSet set(100, 10'000);
    std::set<Slot> plain;
    for (int step = 0; step < 20'000; ++step) {
        ASSERT_EQ(set.empty(), plain.empty());
        const auto slot = static_cast<Slot>(100 + random.below(9'901));
        if (!plain.empty() && random.chance(0.48)) {
            ASSERT_EQ(set.take_lowest(), plain.extract(plain.begin()).value());
        } else if (plain.insert(slot).second) {
            set.insert(slot);
        } else {
            plain.erase(slot);
            set.erase(slot);
        }
    }
}

TEST(Bookings, MatchATableOfEveryMemoryAndInstant) {
    constexpr Slot memories = 12;
    constexpr int instants = 20;
    Random random(2);
    Bookings bookings(memories);
    std::vector<std::vector<std::uint32_t>> owners(memories, std::vector<std::uint32_t>(instants));
    for (std::uint32_t owner = 1; owner < 2000; ++owner) {
        const std::int64_t start = time_below(random, instants).ps;
        const std::int64_t end = start + 1 + time_below(random, instants - start).ps;
        const auto count = static_cast<std::uint32_t>(1 + random.below(6));
        std::vector<Slot> expected;
        for (Slot slot = 0; slot < memories && expected.size() < count; ++slot) {
            if (std::count(owners[slot].begin() + start, owners[slot].begin() + end, 0) == end - start)
                expected.push_back(slot);
        }
        if (expected.size() < count) expected.clear();
        for (const Slot slot : expected) std::fill(owners[slot].begin() + start, owners[slot].begin() + end, owner);
        ASSERT_EQ(bookings.book(owner, Time{start}, Time{end}, count), expected);

        if (const std::uint32_t leaving = owners[random.below(memories)][random.below(instants)]; random.chance(0.6)) {
            bookings.release(leaving);
            for (auto& row : owners) std::ranges::replace(row, leaving, 0);
        }
    }
}

TEST(Estimator, FollowsTheClosedFormsForWernerPairs) {
    const RouterSpec ideal;
    const Estimate good{werner(0.9)};
    const Estimate poor{werner(0.8)};
    const Estimator exact(qsm::Formalism::bell_diagonal);
    const std::array pairs{good.weights, poor.weights};
    EXPECT_NEAR(exact.purify(PurificationPlan().steps()[0], pairs, ideal, ideal)[0], 0.883152, 1e-6);
    EXPECT_NEAR(exact.swap(good, poor, ideal).fidelity(), 0.9 * 0.8 + 0.1 * 0.2 / 3, 1e-15);
    EXPECT_NEAR(Estimator(qsm::Formalism::ket_vector).swap(good, poor, ideal).fidelity(), 0.72, 1e-15);
}

TEST(Estimator, KeepsThePatternOfErrorsThroughASwapForAProtocolThatDoesNotTwirl) {
    const Estimator estimator(qsm::Formalism::ket_vector, PurificationPlan(purify::built_in("dejmps").value()));
    const Estimate dephased{{0.9, 0, 0, 0.1}};
    const PauliWeights swapped = estimator.swap(dephased, dephased, {}).weights;
    EXPECT_NEAR(swapped[0], 0.81, 1e-15);
    EXPECT_NEAR(swapped[3], 0.19, 1e-15);
}

}  // namespace
}  // namespace herald::repeater
