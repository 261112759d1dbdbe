#include "herald/models/qkd/distill/secret_length.h"
#include "herald/models/qkd/distill/toeplitz.h"
#include "herald/models/qkd/model/results.h"
#include "qkd_support.h"

namespace herald::qkd {
namespace {

/// Blocks end soon, and pulses are so dim that `error_rate` is that of single photons.
Overrides with_errors(double error_rate) {
    return {"classical_delay=20us", fmt::format("qchannels.0.polarization_fidelity={}", 1 - 2 * error_rate)};
}

TEST(Toeplitz, IsThePlainMatrixProduct) {
    Random random(2);
    std::vector<std::pair<std::size_t, std::size_t>> shapes{{1, 1}, {1, 64}, {64, 64}, {64, 65}, {65, 129}, {0, 128}};
    while (shapes.size() < 30) shapes.emplace_back(random.below(200), 1 + random.below(400));
    for (const auto& [rows, columns] : shapes) {
        const Bits diagonals = Bits::expand(random.bits(), rows + columns - 1);
        const Bits key = Bits::expand(random.bits(), columns);
        Bits product(rows);
        for (std::size_t i = 0; i < rows; ++i) {
            for (std::size_t j = 0; j < columns; ++j) product.flip(i, diagonals[i + columns - 1 - j] && key[j]);
        }
        EXPECT_TRUE(toeplitz_product(diagonals, key) == product) << rows << " by " << columns;
        EXPECT_TRUE(toeplitz_product(diagonals, key, Multiplier::portable) == product) << rows << " by " << columns;
    }
}

TEST(Sample, IsRemovedAndFallsEvenly) {
    constexpr int size = 70;
    constexpr int trials = 1000;
    for (const std::size_t place : {0, 63, 64, 69}) {
        int drawn = 0;
        for (int seed = 0; seed < trials; ++seed) {
            Bits bits(size);
            bits.flip(place);
            const Bits sample = remove_sample(bits, 21, seed);
            ASSERT_EQ(sample.size(), 21);
            ASSERT_EQ(bits.size(), size - 21);
            ASSERT_NE(sample.parity(0, 21), bits.parity(0, size - 21));
            drawn += static_cast<int>(sample.parity(0, 21));
        }
        expect_share(drawn, trials, 0.3);
    }
}

TEST(Cascade, CorrectsEveryErrorAndCountsEveryParity) {
    Random random(3);
    for (const std::uint32_t size : {512U, 1000U, 4096U, 9001U}) {
        const Permutations permutations(size, 6);
        for (const double rate : {0.0, 0.01, 0.05, 0.11}) {
            const Bits right = Bits::expand(random.bits(), size);
            Bits noisy = right;
            for (std::uint32_t bit = 0; bit < size; ++bit) noisy.flip(bit, random.chance(rate));
            ParitySource source(permutations, right);
            const Bits opening = source.opening(rate + 0.001);
            std::size_t disclosed = opening.size();
            Corrector corrector(permutations, noisy, rate + 0.001, opening.words());
            for (auto cuts = corrector.questions(); !cuts.empty(); cuts = corrector.questions()) {
                const Bits answers = source.answer(cuts);
                disclosed += answers.size();
                corrector.learn(answers.words());
            }
            EXPECT_TRUE(corrector.bits() == right) << size << " bits at " << rate;
            EXPECT_EQ(corrector.corrected(), noisy.distance(right));
            EXPECT_EQ(corrector.leaked(), disclosed);
            EXPECT_EQ(source.leaked(), disclosed);
        }
    }
}

TEST(Distillation, LeaksLittleAndGivesBothEndsTheSameKey) {
    for (const double rate : {0.02, 0.05}) {
        SCOPED_TRACE(rate);
        const Ran ran(two_terminals(), with_errors(rate));
        EXPECT_NEAR(ran.session("qber"), rate, 0.002);
        EXPECT_NEAR(ran.session("estimated_qber"), rate, 0.008);
        ASSERT_GE(ran.session("verified_blocks"), 6);
        const double bits = ran.session("verified_blocks") * (32'768 - 1638);
        const double leak = ran.session("leaked_bits") / (bits * entropy_of(ran.session("qber")));
        EXPECT_GT(leak, 1);
        EXPECT_LT(leak, 1.25);
        EXPECT_NEAR(ran.session("leak_ratio"), leak, 0.02);

        // Without dark counts, a share exp(-mean) of the detections is of single photons, to first order.
        const double single = std::exp(-0.1) * (1 + 0.1 * std::pow(10, -0.2) / 2);
        EXPECT_NEAR(ran.session("secret_bits") + ran.session("leaked_bits"),
                    bits * single * (1 - entropy_of(ran.session("qber"))), 0.005 * bits);
        EXPECT_EQ(ran.session("keys"), std::floor(ran.session("secret_bits") / 512));

        const Bits& key = ran.model().statistics().senders.at(0).secret.kept;
        EXPECT_EQ(key.size(), ran.session("secret_bits"));
        EXPECT_TRUE(key == ran.model().statistics().receivers.at(0).secret.kept);
        expect_share(static_cast<double>(key.distance(Bits(key.size()))), static_cast<double>(key.size()), 0.5);
    }
}

TEST(Distillation, AnEavesdropperShortensTheKeyAndThenEndsIt) {
    double before = 1;
    for (const double share : {0.0, 0.1, 0.3, 0.5, 1.0}) {
        SCOPED_TRACE(share);
        const Ran ran(two_terminals(),
                      {"classical_delay=20us", fmt::format("qchannels.0.intercepted_share={}", share)});
        const double sifted = ran.session("sifted_bits");
        expect_share(ran.session("qber") * sifted, sifted, share / 4);
        const double kept = ran.session("secret_bits") / sifted;
        if (share < 0.5) {
            EXPECT_LT(kept, before - 0.1);
            EXPECT_GT(kept, 0.1);
        } else {
            EXPECT_EQ(kept, 0);
            EXPECT_EQ(ran.session("keys"), 0);
            EXPECT_EQ(ran.session("rejected_blocks"), 7);
        }
        before = kept;
    }
}

TEST(Distillation, DropsBlocksThatStillDiffer) {
    Overrides overrides = with_errors(0.02);
    overrides.insert(overrides.end(), {"protocol.cascade_passes=2", "protocol.block_size=4096"});
    const Ran ran(two_terminals(), overrides);
    EXPECT_GT(ran.session("failed_blocks"), 5);
    EXPECT_GT(ran.session("verified_blocks"), 5);
    EXPECT_LT(ran.session("unfinished_blocks"), 5);
    EXPECT_TRUE(ran.model().statistics().senders.at(0).secret.kept ==
                ran.model().statistics().receivers.at(0).secret.kept);
}

TEST(Distillation, ARunFailsIfTheEndsDiffer) {
    const Ran ran(two_terminals(), {"stop_time=30ms"});
    Statistics statistics = ran.model().statistics();
    check_agreement(ran.model().network(), statistics);
    Bits key(512);
    statistics.senders.at(0).secret.add(key, false);
    key.flip(300);
    statistics.receivers.at(0).secret.add(key, false);
    EXPECT_THROW(check_agreement(ran.model().network(), statistics), std::logic_error);
}

TEST(SecretLength, IsTheDecoyBoundSummedOverPhotonNumbers) {
    constexpr double dark = 1.7e-6;
    constexpr double flaw = 0.033;
    Session session;
    session.source = {1e6, 0.48, 0};
    session.detectors.fill({0.045, dark / 2 * 1e6, {}, {}});
    for (const double km : {0, 60, 120, 180}) {
        session.transmittance = std::pow(10, -0.021 * km);
        double gain = 0;
        double errors = 0;
        double single = 0;
        for (int photons = 0; photons < 30; ++photons) {
            const double chance = std::exp(-0.48) * std::pow(0.48, photons) / std::tgamma(photons + 1);
            const double missed = std::pow(1 - 0.045 * session.transmittance, photons);
            const double yield = 1 - missed * (1 - dark);
            const double wrong = flaw * (1 - missed) + dark * missed / 2;
            gain += chance * yield;
            errors += chance * wrong;
            if (photons == 1) single = chance * yield * (1 - entropy_of(wrong / yield));
        }
        EXPECT_NEAR(private_share(session, errors / gain), single / gain, 1e-5) << km;
    }
    EXPECT_EQ(private_share(session, 0.6), 0);
    EXPECT_EQ(secret_length(session, 1000, 0, 1000), 0);
    session.detectors[1].efficiency = 0;
    EXPECT_EQ(private_share(session, 0), 0) << "every bit is 0, and that is no secret";
}

TEST(SecretLength, AllowsForUnequalDeadTimes) {
    Session session;
    session.source = {8e7, 0.5, 0};
    session.detectors.fill({0.9, 0, picosecond, picosecond});
    EXPECT_GT(private_share(session, 0), 0.7);
    session.detectors[0].dead_time = Time{10'000'000};
    EXPECT_LT(private_share(session, 0), 0.02) << "under 1% of the bits are 0";
}

}  // namespace
}  // namespace herald::qkd
