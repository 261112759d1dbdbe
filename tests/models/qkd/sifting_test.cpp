#include <algorithm>

#include "herald/models/qkd/hardware/light_source.h"
#include "qkd_support.h"

namespace herald::qkd {
namespace {

/// The chance of at least one photon.
double lit(double mean) { return 1 - std::exp(-mean); }

const double photons_at_10_km = 0.1 * std::pow(10, -0.2);

TEST(Sifting, GivesThePapersKeysForTwoTerminals) {
    const Ran ran(two_terminals(), {sifting_only});
    EXPECT_NEAR(ran.session("sifted_keys"), 455, 0.06 * 455);
    EXPECT_EQ(ran.session("sifted_keys"), std::floor(ran.session("sifted_bits") / 512));
    // A frame is sifted 2.05 ms after its end.
    EXPECT_EQ(ran.session("pulses"), 979 * 8000);
    EXPECT_DOUBLE_EQ(ran.session("sifted_rate"), ran.session("sifted_bits") / 0.0979);
    expect_sifting(ran, lit(photons_at_10_km) / 2, 0);
    EXPECT_TRUE(std::isnan(ran.session("secret_bits")));
    EXPECT_EQ(Ran(two_terminals()).session("sifted_bits"), ran.session("sifted_bits"));
}

TEST(Sifting, MatchesClosedFormsOverDistanceWithDarkCountsAndDeadTime) {
    for (const auto& [km, seconds] : {std::pair{1, 0.1}, {25, 0.2}, {50, 0.5}, {100, 1.0}, {150, 2.0}}) {
        SCOPED_TRACE(km);
        const Ran ran(two_terminals(), {sifting_only, fmt::format("qchannels.0.distance={}km", km),
                                        fmt::format("stop_time={}s", seconds), "qchannels.0.polarization_fidelity=0.96",
                                        both_detectors(R"("efficiency": 0.6, "dark_count": 8000, "count_rate": 1e7)")});
        const double mean = 0.1 * 0.6 * std::pow(10, -0.02 * km);
        const double dark = 8000 / 8e7;
        const double right = lit(0.98 * mean + dark);
        const double wrong = lit(0.02 * mean + dark);
        // A click blinds its detector for the next 8 pulses.
        const double awake = 1 / (1 + 8 * (right + wrong + 2 * lit(mean / 2 + dark)) / 4);
        const double both = right * wrong * awake * awake;
        expect_sifting(ran, ((right + wrong) * awake - both) / 2, (wrong * awake - both / 2) / 2, 0.002);
    }
}

TEST(Sifting, BrightPulsesClickTwiceAsPoissonSays) {
    const Ran ran(two_terminals(),
                  {sifting_only, "stop_time=10ms", "qchannels.0.attenuation=0",
                   "defaults.LightSource.mean_photon_num=1.5", "qchannels.0.polarization_fidelity=0.8"});
    const double both = lit(1.5 * 0.9) * lit(1.5 * 0.1);
    expect_share(ran.session("detections"), ran.session("pulses"), lit(1.5));
    expect_share(ran.session("double_clicks"), ran.session("pulses"), (both + lit(0.75) * lit(0.75)) / 2);
    expect_sifting(ran, lit(1.5) / 2, (lit(1.5 * 0.1) - both / 2) / 2);
}

TEST(Sifting, APhaseErrorStrikesOneBasis) {
    const double sifted = lit(photons_at_10_km) / 2;
    expect_sifting(Ran(two_terminals(), {sifting_only, "defaults.LightSource.phase_error=0.1"}), sifted, 0.05 * sifted);
}

TEST(Sifting, DarkCountsAloneGiveRandomBits) {
    const Ran ran(two_terminals(), {sifting_only, "stop_time=1000s", "defaults.LightSource.mean_photon_num=0",
                                    both_detectors(R"("dark_count": 10)")});
    expect_sifting(ran, 10 / 8e7, 5 / 8e7);
}

TEST(Sifting, ACoarseClockMistakesPulses) {
    // Stamps fall on every fourth pulse, so three clicks in four are put down to a neighbour.
    const Ran ran(two_terminals(), {sifting_only, "stop_time=1s", "defaults.LightSource.mean_photon_num=0.002",
                                    both_detectors(R"("efficiency": 1, "time_resolution": "50ns")")});
    const double sifted = lit(4 * photons_at_10_km / 50) / 8;
    expect_sifting(ran, sifted, sifted * 3 / 8, 0.005);
}

TEST(Sifting, AResolutionOfOnePeriodMistakesNoPulse) {
    // At 10,001 m, every photon arrives halfway between two stamps.
    const Ran ran(two_terminals(), {sifting_only, "stop_time=5ms", "defaults.LightSource.frequency=1e8",
                                    "qchannels.0.distance=10001", both_detectors(R"("time_resolution": "10ns")")});
    EXPECT_EQ(ran.session("qber"), 0);
}

TEST(Sifting, CostFollowsDetectionsAndClocksDoNotDrift) {
    // 3e17 pulses of 13.7 ps, which detectors that are good to 12 ps can only just tell apart.
    const Ran ran(two_terminals(),
                  {sifting_only, "stop_time=46d", "qchannels.0.distance=625km", "defaults.LightSource.frequency=7.3e10",
                   both_detectors(R"("efficiency": 1, "time_resolution": 12)")});
    expect_sifting(ran, 0.1 * std::pow(10, -12.5) / 2, 0);
    EXPECT_LE(static_cast<double>(ran.result.events), 4 * ran.session("detections") + 4);
}

TEST(Sifting, WindowsDoNotShrinkWithTheFibre) {
    EXPECT_EQ(Ran(two_terminals(), {"stop_time=3ms", "qchannels.0.distance=0"}).result.lookahead.ps, 100'000'000);
}

/// Every pulse, photon and dark count in turn.
class PlainLink {
  public:
    PlainLink(const Session& session, int pulses) : session_(session), period_(1e12 / session.source.frequency) {
        std::vector<unsigned> sent;
        std::vector<unsigned> bases;
        for (int pulse = 0; pulse < pulses; ++pulse) {
            sent.push_back(random_.below(4));
            bases.push_back(random_.below(2));
            send(pulse, sent.back(), bases.back());
        }
        std::vector<unsigned> clicks(pulses);
        for (const unsigned bit : {0U, 1U}) detect(bit, clicks);
        for (int pulse = 0; pulse < pulses; ++pulse) {
            if (clicks[pulse] == 0) continue;
            ++detections;
            if (clicks[pulse] == 3) ++double_clicks;
            if (bases[pulse] != sent[pulse] / 2) continue;
            ++sifted;
            if ((clicks[pulse] == 3 ? random_.below(2) : clicks[pulse] - 1) != sent[pulse] % 2) ++errors;
        }
    }

    double detections = 0;
    double double_clicks = 0;
    double sifted = 0;
    double errors = 0;

  private:
    unsigned measure(unsigned state, unsigned basis) { return state / 2 == basis ? state % 2 : random_.below(2); }

    void send(int pulse, unsigned state, unsigned basis) {
        if (state >= 2 && random_.chance(session_.source.phase_error)) state ^= 1U;
        if (random_.chance(session_.intercepted_share)) {
            const unsigned hers = random_.below(2);
            state = 2 * hers + measure(state, hers);
        }
        double product = random_.uniform();
        while (product > std::exp(-session_.source.mean_photons)) {
            product *= random_.uniform();
            if (!random_.chance(session_.transmittance)) continue;
            const unsigned bit =
                random_.chance(session_.polarization_fidelity) ? measure(state, basis) : random_.below(2);
            if (random_.chance(session_.detectors[bit].efficiency)) hits_[bit].push_back(std::round(pulse * period_));
        }
    }

    void detect(unsigned bit, std::vector<unsigned>& clicks) {
        const DetectorSpec& detector = session_.detectors[bit];
        std::vector<double>& hits = hits_[bit];
        const auto photons = std::ssize(hits);
        const auto pulses = static_cast<double>(clicks.size());
        double dark = 0;
        while ((dark += random_.exponential() * 1e12 / detector.dark_count) < pulses * period_) hits.push_back(dark);
        std::inplace_merge(hits.begin(), hits.begin() + photons, hits.end());
        const auto delay = static_cast<double>(session_.photon_delay.ps);
        const auto resolution = static_cast<double>(detector.resolution.ps);
        double blind_until = -1;
        for (const double time : hits) {
            if (time <= blind_until) continue;
            blind_until = time + static_cast<double>(detector.dead_time.ps);
            const double pulse = std::round((std::round((time + delay) / resolution) * resolution - delay) / period_);
            if (pulse >= 0 && pulse < pulses) clicks[static_cast<std::size_t>(pulse)] |= 1U << bit;
        }
    }

    const Session& session_;
    double period_;
    Random random_{5};
    std::array<std::vector<double>, 2> hits_;
};

TEST(Sifting, AgreesWithAPlainSimulationOfEveryPulse) {
    for (const auto& [fine, coarse] : {std::pair{150, 150}, {9000, 21'000}, {40'000, 31'000}}) {
        SCOPED_TRACE(coarse);
        const Ran ran(two_terminals(),
                      {sifting_only, "stop_time=20ms", "qchannels.0.polarization_fidelity=0.9",
                       "qchannels.0.intercepted_share=0.2",
                       R"(qchannels.0.LightSource={"frequency": 7.7e7, "mean_photon_num": 1.2, "phase_error": 0.06})",
                       fmt::format(R"(defaults.QSDetector.detectors=[
                 {{"efficiency": 0.8, "dark_count": 3e6, "count_rate": 3e7, "time_resolution": {}}},
                 {{"efficiency": 0.5, "dark_count": 9e6, "count_rate": 2e8, "time_resolution": {}}}])",
                                   fine, coarse)});
        constexpr int pulses = 200'000;
        const PlainLink plain(ran.model().network().sessions[0], pulses);
        const double ours = ran.session("pulses");
        expect_share(plain.detections, pulses, ran.session("detections") / ours);
        expect_share(plain.double_clicks, pulses, ran.session("double_clicks") / ours);
        expect_share(plain.sifted, pulses, ran.session("sifted_bits") / ours);
        expect_share(plain.errors, plain.sifted, ran.session("qber"));
    }
}

TEST(PulseClock, KeepsFractionsOfAPicosecond) {
    Session session;
    session.source.frequency = 3e9;
    const PulseClock clock(session);
    EXPECT_EQ(clock.time_of(1).ps, 333);
    EXPECT_EQ(clock.time_of(2).ps, 667);
    EXPECT_EQ(clock.time_of(3'000'000'000), second);
    EXPECT_EQ(clock.nearest(second + Time{166}), 3'000'000'000);
    EXPECT_EQ(clock.nearest(second + Time{167}), 3'000'000'001);
    EXPECT_EQ(clock.nearest(Time{-166}), 0);
    EXPECT_LT(clock.nearest(Time{-167}), 0);
    EXPECT_EQ(clock.frames_before(clock.start_of(7)), 6);
    EXPECT_EQ(clock.frames_before(clock.start_of(7) + picosecond), 7);
}

}  // namespace
}  // namespace herald::qkd
