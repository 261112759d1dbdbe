#include "herald/models/qkd/model/secret_share.h"

#include <algorithm>
#include <cmath>

#include "herald/models/qkd/distill/secret_length.h"
#include "herald/support/random.h"

namespace herald::qkd {
namespace {

/// With so many blocks corrected, a session's own results are as good as trials.
constexpr std::uint64_t enough_blocks = 4;

/// Returns the secret bits for each corrected bit, if Cascade reached Shannon's limit. It is negative if none is left.
///
/// That is a convex function of the error rate, so a rate from few bits makes it too high on average. The jackknife
/// takes out the part of this bias that falls as 1 / `bits`.
double ideal_share(const Session& session, double errors, double bits) {
    const auto share = [&](double wrong, double all) {
        const double rate = std::clamp(wrong / all, 0.0, 0.5);
        return private_share(session, rate) - binary_entropy(rate);
    };
    if (bits < 2) return share(errors, bits);
    const double without_one = errors * share(errors - 1, bits - 1) + (bits - errors) * share(errors, bits - 1);
    return bits * share(errors, bits) - (bits - 1) / bits * without_one;
}

}  // namespace

/// Returns the binomial chance that a block's sample is promising. `error_rate` must be below 1.
double SecretShareEstimator::accepted_share(const Session& session, double error_rate) const {
    const std::uint32_t size = protocol_.sample_size;
    double sum = 0;
    double log_chance = size * std::log1p(-error_rate);
    for (std::uint32_t errors = 0; errors < size && is_promising(protocol_, session, errors); ++errors) {
        sum += std::exp(log_chance);
        log_chance += std::log((size - errors) / (errors + 1.0) * error_rate / (1 - error_rate));
    }
    return std::min(sum, 1.0);
}

/// Parities are linear, so the right bits of a trial block can all be zero.
SecretShareEstimator::Correction SecretShareEstimator::run_trials(double error_rate) const {
    // The leak varies little, so few blocks give it. The share that fails takes many, and under three passes is large.
    const std::uint32_t few = std::max(4U, (1U << 17U) / protocol_.block_size);
    const std::uint32_t many = std::max(64U, few);
    const Bits right(protocol_.block_size - protocol_.sample_size);
    Random random(0);
    std::uint32_t tried = 0;
    std::uint32_t verified = 0;
    double excess = 0;
    for (; tried < (verified < tried || protocol_.cascade_passes < 3 ? many : few); ++tried) {
        Bits noisy(protocol_.block_size);
        for (std::uint32_t bit = 0; bit < protocol_.block_size; ++bit) noisy.flip(bit, random.chance(error_rate));
        const Bits sample = remove_sample(noisy, protocol_.sample_size, random.bits());
        const double planned = planning_rate(protocol_, sample.distance(Bits(sample.size())));

        ParitySource source(permutations_, right);
        Corrector corrector(permutations_, std::move(noisy), planned, source.opening(planned).words());
        for (auto cuts = corrector.questions(); !cuts.empty(); cuts = corrector.questions()) {
            corrector.learn(source.answer(cuts).words());
        }
        if (corrector.bits() != right) continue;
        ++verified;
        excess += corrector.leaked() + check_bits -
                  corrected_size() * binary_entropy(corrector.corrected() / corrected_size());
    }
    return {static_cast<double>(verified) / tried, excess / std::max(verified, 1U)};
}

/// Sessions share their trials, so that a large network needs a few dozen at most.
const SecretShareEstimator::Correction& SecretShareEstimator::correction_near(double error_rate) {
    constexpr double steps_to_double = 4;
    const long step = std::lround(steps_to_double * std::log2(1 + error_rate * corrected_size()));
    const auto [entry, is_new] = corrections_.try_emplace(step);
    if (is_new)
        entry->second = run_trials((std::exp2(static_cast<double>(step) / steps_to_double) - 1) / corrected_size());
    return entry->second;
}

std::optional<double> SecretShareEstimator::estimate(const Session& session, const SessionCounts& counts,
                                                     std::uint64_t secret_bits) {
    if (counts.sifted_bits == 0) return std::nullopt;
    if (const std::uint64_t corrected = counts.verified_blocks + counts.failed_blocks; corrected >= enough_blocks) {
        // A block is rejected long before it would have been corrected, so the two shares are taken apart.
        const double rejected = static_cast<double>(counts.rejected_blocks * protocol_.sample_size) /
                                static_cast<double>(counts.sampled_bits);
        return (1 - rejected) * static_cast<double>(secret_bits) /
               static_cast<double>(corrected * protocol_.block_size);
    }

    const auto bits = static_cast<double>(counts.sifted_bits);
    const auto errors = static_cast<double>(counts.errors);
    const double ideal = ideal_share(session, errors, bits);
    if (ideal <= 0 || 2 * errors >= bits) return 0.0;
    const Correction& correction = correction_near(errors / bits);
    const double length = std::max(corrected_size() * ideal - correction.excess_leak, 0.0);
    return accepted_share(session, errors / bits) * correction.verified_share * length / protocol_.block_size;
}

}  // namespace herald::qkd
