#include "herald/models/hardware/bsm.h"

#include <cmath>

#include <gtest/gtest.h>

#include "herald/tests/harness/runs.h"

namespace herald::hardware {
namespace {

void expect_chance(double hits, double trials, double chance) {
    EXPECT_NEAR(hits / trials, chance, 4 * std::sqrt(chance * (1 - chance) / trials));
}

bool has_truth(const Report& report, Report::Truth bit) { return (report.truth & bit) != 0; }

/// The gates hold a dark count with the chances 0.1 and 0.2, and then again with 0 and 0.2.
TEST(Bsm, AnyLightHeraldsFalselyWithADarkCountAtTheOtherDetector) {
    constexpr int rounds = 30'000;
    constexpr double e0 = 0.9;
    constexpr double e1 = 0.5;
    constexpr double d1 = 0.2;
    for (const double d0 : {0.1, 0.0}) {
        const auto detector = [](double efficiency, double dark) {
            return DetectorSpec{efficiency, -std::log1p(-dark) * 1e6, picosecond, Time{2'000'000}};
        };
        const auto both = [&](double light0, double light1) {
            return (1 - (1 - light0) * (1 - d0)) * (1 - (1 - light1) * (1 - d1));
        };
        const std::array<double, 3> by_photons{
            d0 * d1, (both(e0, 0) + both(0, e1)) / 2,
            0.4 * both(e0, e1) + 0.6 * (both(1 - (1 - e0) * (1 - e0), 0) + both(0, 1 - (1 - e1) * (1 - e1))) / 2};
        for (std::uint32_t arrivals = 0; arrivals < 4; ++arrivals) {
            SCOPED_TRACE(arrivals);
            Bsm bsm({Encoding::single_heralded, {detector(e0, d0), detector(e1, d1)}, 0.4});
            Random random(arrivals);
            const std::array<Photon, 2> photons{{{0, 1, arrivals % 2}, {0, 1, arrivals / 2}}};
            double heralds = 0;
            double genuine = 0;
            for (std::int64_t round = 1; round <= rounds; ++round) {
                const Report report = bsm.measure(photons, Time{round * 3'000'000}, random);
                if (!passes(Encoding::single_heralded, report)) continue;
                ++heralds;
                genuine += has_truth(report, Report::false_click) ? 0 : 1;
            }
            expect_chance(heralds, rounds, by_photons[arrivals % 2 + arrivals / 2]);
            expect_chance(genuine, rounds, arrivals == 3 ? 0.4 * e0 * e1 : 0);
        }
    }
}

TEST(Bsm, ALonePhotonDrawsNothingWithoutDarkCounts) {
    const DetectorSpec detector{1, 0, Time{1000}, Time{10}};
    Bsm bsm({Encoding::single_heralded, {detector, detector}, 1});
    Random random(1);
    const Report report = bsm.measure({{{0, 1, 1}, {0, 1, 0}}}, Time{100}, random);
    EXPECT_EQ(report.clicks[0] + report.clicks[1], 0);
    EXPECT_EQ(random.bits(), Random(1).bits());
}

/// A twin that is never blind gets the same photons and the same random numbers. The rare dark counts only let lone
/// photons reach the detectors.
TEST(Bsm, MarksTheRoundsThatATwinWithoutDeadTimePasses) {
    for (const Encoding encoding : {Encoding::single_atom, Encoding::single_heralded}) {
        for (const double dark_count : {0.0, 1e-6}) {
            const auto with_dead_time = [&](Time dead_time) {
                return Bsm({encoding,
                            {{{0.9, dark_count, dead_time, Time{10}}, {0.6, dark_count, dead_time, Time{10}}}},
                            0.7});
            };
            Bsm bsm = with_dead_time(Time{3500});
            Bsm twin = with_dead_time(picosecond);
            Random random(1);
            Random twin_random(1);
            Random light(2);
            const auto photon = [&] {
                const bool emitted = encoding == Encoding::single_heralded || light.chance(0.5);
                return Photon{0, emitted, emitted && light.chance(0.8)};
            };
            int missed = 0;
            for (std::int64_t round = 1; round <= 10'000; ++round) {
                const std::array photons{photon(), photon()};
                const Report report = bsm.measure(photons, Time{round * 1000}, random);
                const bool twin_passes = passes(encoding, twin.measure(photons, Time{round * 1000}, twin_random));
                const bool can_entangle =
                    encoding == Encoding::single_heralded || photons[0].emitted != photons[1].emitted;
                const bool expected = can_entangle && twin_passes && !passes(encoding, report);
                ASSERT_EQ(has_truth(report, Report::missed_in_dead_time), expected) << "round " << round;
                missed += expected ? 1 : 0;
            }
            EXPECT_GT(missed, 500);
        }
    }
}

TEST(Bsm, DoesNotMarkARoundThatADarkCountLetsPass) {
    const DetectorSpec detector{0.9, 2e8, Time{3500}, Time{1000}};
    for (const Encoding encoding : {Encoding::single_atom, Encoding::single_heralded}) {
        Bsm bsm({encoding, {detector, detector}, 0.5});
        Random random(1);
        const std::array<Photon, 2> photons{{{0, 1, 1}, {0, encoding == Encoding::single_heralded, 0}}};
        int missed = 0;
        for (std::int64_t round = 1; round <= 10'000; ++round) {
            const Report report = bsm.measure(photons, Time{round * 2000}, random);
            if (!has_truth(report, Report::missed_in_dead_time)) continue;
            ++missed;
            ASSERT_EQ(report.clicks[0] + report.clicks[1], encoding == Encoding::single_atom ? 0 : 1);
        }
        EXPECT_GT(missed, 100);
    }
}

/// Ten memories each try once in 3 ms. To save time the dark counts are 20 times as many, over a shorter fibre.
TEST(Bsm, GivesARepeaterLinkTheRateAndFidelityOfItsClosedForm) {
    const test::Outcome run = test::run(test::project_file("tests/data/cases/dark_single_heralded.json"),
                                        {"defaults.SingleHeraldedBSM.detectors.0.dark_count=2e6",
                                         "defaults.SingleHeraldedBSM.detectors.1.dark_count=2e6",
                                         "qconnections.0.attenuation=0.1 dB/km", "requests.0.end_time=61s"});
    const double reach = 0.5 * std::pow(10, -0.75);
    const double dark = -std::expm1(-2e6 * 10e-9);
    const double genuine = 0.5 * reach * reach * 0.9 * 0.9;
    const double one_click = 2 * reach * (1 - reach) * 0.9 + reach * reach * (0.5 * 0.18 + 0.5 * 0.99);
    const double all = genuine + one_click * dark + (1 - genuine - one_click) * dark * dark;
    EXPECT_NEAR(run.requests[0].throughput / (all * 10 / 3e-3), 1, 0.1);
    EXPECT_NEAR(*run.requests[0].true_fidelity, (0.99 * genuine + 0.25 * (all - genuine)) / all, 0.04);
    for (const Delivery& delivery : run.deliveries) {
        ASSERT_NEAR(delivery.true_fidelity, delivery.true_fidelity > 0.5 ? 0.99 : 0.25, 1e-9);
    }
}

}  // namespace
}  // namespace herald::hardware
