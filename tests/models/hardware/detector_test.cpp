#include "herald/models/hardware/detector.h"

#include <gtest/gtest.h>

namespace herald::hardware {
namespace {

TEST(Detector, IsBlindForItsDeadTime) {
    Detector detector({1, 0, Time{1000}, Time{10}});
    EXPECT_TRUE(detector.detect(Time{5}, true));
    EXPECT_FALSE(detector.detect(Time{600}, true));
    EXPECT_FALSE(detector.detect(Time{1005}, true));
    EXPECT_FALSE(detector.detect(Time{1006}, false));
    EXPECT_TRUE(detector.detect(Time{1006}, true));
}

TEST(Detector, CannotTellApartClicksWithinHalfItsResolution) {
    Detector detector({1, 0, picosecond, Time{100}});
    detector.detect(Time{960}, true);
    EXPECT_EQ(detector.clicks_at(Time{960}), 1);
    EXPECT_EQ(detector.clicks_at(Time{1010}), 1);
    EXPECT_EQ(detector.clicks_at(Time{1011}), 0);
    detector.detect(Time{1000}, true);
    EXPECT_EQ(detector.clicks_at(Time{1000}), 2);
}

/// A counter with dead time τ and dark rate λ is live for a share 1 / (1 + λτ), and clicks at λ times that.
TEST(Detector, DarkCountsGiveTheSteadyStateOfACounter) {
    constexpr int looks = 40'000;
    constexpr double live = 1 / (1 + 1e9 * 2000e-12);
    for (const std::int64_t gap : {30'000L, 30'190L, 1'000'000'000'000L}) {
        Random random(3);
        Detector detector({1, 1e9, Time{2000}, Time{400}});
        double dark_clicks = 0;
        double photon_clicks = 0;
        for (std::int64_t look = 1; look <= looks; ++look) {
            const Time now{look * gap / 400 * 400 + gap % 400};
            detector.catch_up(now, random);
            dark_clicks += detector.clicks_at(now);
            photon_clicks += detector.detect(now, true) ? 1 : 0;
        }
        EXPECT_NEAR(photon_clicks / looks, live, 0.01);
        EXPECT_NEAR(dark_clicks / looks, 1e9 * live * 200e-12, 0.005);
    }
}

}  // namespace
}  // namespace herald::hardware
