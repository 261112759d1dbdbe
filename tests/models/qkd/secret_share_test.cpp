#include "herald/models/qkd/model/secret_share.h"

#include "qkd_support.h"

namespace herald::qkd {
namespace {

std::string hundred_kilometres() { return test::project_file("tests/data/cases/qkd_100km.json"); }

/// The decoy-state rate of that scenario's hardware, if Cascade leaks 1.09 of Shannon's limit.
double decoy_rate(double kilometres) {
    const double eta = 0.2 * std::pow(10, -0.02 * kilometres);
    const double dark = 2e-6;
    const double gain = dark + 1 - std::exp(-0.5 * eta);
    const double errors = (dark / 2 + 0.015 * (gain - dark)) / gain;
    const double single_errors = (dark / 2 + 0.015 * eta) / (dark + eta);
    const double single_gain = (dark + eta) * 0.5 * std::exp(-0.5);
    return 1e8 / 2 * 0.95 * (single_gain * (1 - entropy_of(single_errors)) - 1.09 * gain * entropy_of(errors));
}

TEST(SecretRate, IsTheDecoyRateWhetherOrNotABlockHasFilled) {
    const Ran one_block(hundred_kilometres());
    EXPECT_EQ(one_block.session("verified_blocks"), 1);
    EXPECT_NEAR(one_block.session("secret_rate") / decoy_rate(100), 1, 0.05);

    const Ran no_block(hundred_kilometres(), {"qchannels.0.distance=175km", "stop_time=15s"});
    EXPECT_EQ(no_block.session("secret_bits"), 0);
    EXPECT_NEAR(no_block.session("secret_rate") / decoy_rate(175), 1, 0.15);
}

/// The estimator gets only the long run's sifted bits and errors, and must foretell what its blocks gave.
TEST(SecretRate, ForetellsLongRunsUnderAnyProtocol) {
    const std::vector<std::pair<Overrides, double>> cases{
        {{"stop_time=300ms"}, 0.02},
        {{"protocol.block_size=1024", "protocol.sample_share=0.2"}, 0.03},
        {{"protocol.block_size=2048", "protocol.sample_share=0.005"}, 0.1},
        {{"protocol.block_size=2048", "protocol.cascade_passes=2"}, 0.2}};
    for (auto [overrides, tolerance] : cases) {
        SCOPED_TRACE(overrides.back());
        overrides.insert(overrides.begin(),
                         {"stop_time=200ms", "classical_delay=2us", "qchannels.0.polarization_fidelity=0.94"});
        const Ran ran(two_terminals(), overrides);
        const Network& network = ran.model().network();
        const double blocks =
            ran.session("verified_blocks") + ran.session("failed_blocks") + ran.session("rejected_blocks");
        const double kept = ran.session("secret_bits") / (blocks * network.protocol.block_size);
        EXPECT_NEAR(ran.session("secret_rate") / ran.session("sifted_rate") / kept, 1, 0.01);

        const SessionCounts& counts = ran.model().statistics().receivers.at(0).counts;
        const Permutations permutations(network.protocol.block_size - network.protocol.sample_size,
                                        network.protocol.cascade_passes);
        SecretShareEstimator estimator(network.protocol, permutations);
        const auto foretold =
            estimator.estimate(network.sessions[0], {.sifted_bits = counts.sifted_bits, .errors = counts.errors}, 0);
        EXPECT_NEAR(*foretold / kept, 1, tolerance);
    }
}

/// The mean is over every number of errors. The plain formula would be about 3% too high at 100 bits.
TEST(SecretRate, IsHardlyBiasedByFewBits) {
    constexpr double error_rate = 0.016;
    const Scenario scenario = read_text(hundred_kilometres());
    const Network& network = dynamic_cast<const QkdModel&>(*scenario.model).network();
    const Permutations permutations(network.protocol.block_size - network.protocol.sample_size, 5);
    SecretShareEstimator estimator(network.protocol, permutations);
    const auto estimate = [&](std::uint64_t bits, std::uint64_t errors) {
        return *estimator.estimate(network.sessions[0], {.sifted_bits = bits, .errors = errors}, 0);
    };
    for (const unsigned bits : {100U, 400U}) {
        double mean = 0;
        double chance = std::pow(1 - error_rate, bits);
        for (unsigned errors = 0; errors < 20; ++errors) {
            mean += chance * estimate(bits, errors);
            chance *= (bits - errors) / (errors + 1.0) * error_rate / (1 - error_rate);
        }
        EXPECT_NEAR(mean / estimate(1'000'000, 16'000), 1, 0.015) << bits;
    }
    EXPECT_EQ(estimate(1, 1), 0);
    EXPECT_EQ(estimate(2, 1), 0);
    EXPECT_EQ(estimate(50, 50), 0);
}

TEST(SecretRate, IsEmptyWithoutAnObservationAndZeroWithoutASecret) {
    for (const char* change : {"stop_time=1ms", "qchannels.0.distance=1000km", "protocol.post_processing=false"}) {
        EXPECT_TRUE(std::isnan(Ran(two_terminals(), {"stop_time=20ms", change}).session("secret_rate"))) << change;
    }
    EXPECT_EQ(Ran(two_terminals(), {"stop_time=20ms", "qchannels.0.intercepted_share=1"}).session("secret_rate"), 0);
}

TEST(QkdDoubts, NameTheCauseAndItsKey) {
    const std::string request = R"(key_requests=[{"initiator": "alice", "responder": "bob"}])";
    const std::string noisy = "qchannels.0.polarization_fidelity=0.94";
    const std::vector<std::pair<Overrides, const char*>> cases{
        {{"stop_time=50us"}, R"(session 0 ("alice" to "bob") sifted no bit: the run ends before)"},
        {{"qchannels.0.distance=1000km", sifting_only}, "too few photons are detected"},
        {{"qchannels.0.distance=150km"}, "very uncertain; raise stop_time"},
        {{"protocol.block_size=1000000"}, "lower protocol.block_size"},
        {{noisy, "classical_delay=1ms"}, "still being corrected"},
        {{noisy, "protocol.cascade_passes=1"}, "blocks; raise protocol.cascade_passes"},
        {{noisy, "protocol.cascade_passes=1", "protocol.block_size=8192", "stop_time=3ms"},
         "raise protocol.cascade_passes or"},
        {{"qchannels.0.intercepted_share=1"}, "lower intercepted_share"},
        {{"qchannels.0.polarization_fidelity=0.5"}, "raise polarization_fidelity"},
        {{"defaults.LightSource.phase_error=0.5"}, "lower phase_error"},
        {{"qchannels.0.distance=150km", both_detectors(R"("dark_count": 1e5)")}, "lower dark_count"},
        {{both_detectors(R"("time_resolution": "100ns")")}, "lower time_resolution"},
        {{noisy, "defaults.LightSource.mean_photon_num=20", "stop_time=1ms"}, "lower mean_photon_num"},
        {{"protocol.key_size=65536", "stop_time=15ms"}, "lower protocol.key_size"},
        {{request, "qchannels.0.intercepted_share=1"}, "got no key, as session 0 made none"},
        {{request, "key_requests.0.start_time=1s"}, "its start_time is not before stop_time"},
        {{request, "key_requests.0.start_time=19.999ms"}, "still on their way"}};
    for (auto [overrides, part] : cases) {
        overrides.insert(overrides.begin(), {"stop_time=20ms", "classical_delay=5us", "protocol.block_size=4096"});
        const std::vector<std::string> doubts = Ran(two_terminals(), overrides).model().doubts();
        ASSERT_FALSE(doubts.empty()) << part;
        EXPECT_NE(doubts.back().find(part), std::string::npos) << part << " is not in: " << doubts.back();
    }
    EXPECT_NE(Ran(hundred_kilometres()).model().doubts().at(0).find("read secret_rate"), std::string::npos);
    EXPECT_TRUE(Ran(two_terminals(), {request}).model().doubts().empty());
}

}  // namespace
}  // namespace herald::qkd
