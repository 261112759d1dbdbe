#pragma once

#include <map>
#include <optional>

#include "herald/models/qkd/distill/cascade.h"
#include "herald/models/qkd/network.h"
#include "herald/models/qkd/protocols/statistics.h"

namespace herald::qkd {

/// Estimates how many secret bits a session gets from each sifted bit in the long run.
///
/// A session that has corrected a few blocks shows that itself. For any other, the estimate follows from the error
/// rate of all its sifted bits, and from what Cascade leaks on trial blocks with about that rate.
class SecretShareEstimator {
  public:
    /// Both arguments must outlive the estimator, and `protocol` must have post-processing.
    SecretShareEstimator(const Protocol& protocol, const Permutations& permutations)
        : protocol_(protocol), permutations_(permutations) {}

    /// Returns the estimate from a receiver's counts and its `secret_bits`, or nothing if it has sifted no bit. The
    /// result does not depend on earlier calls.
    std::optional<double> estimate(const Session& session, const SessionCounts& counts, std::uint64_t secret_bits);

  private:
    /// What Cascade achieves at one error rate.
    struct Correction {
        double verified_share = 0;  ///< The share of blocks that it corrects fully.
        double excess_leak = 0;     ///< The mean bits that it leaks of such a block, beyond Shannon's limit.
    };

    [[nodiscard]] double corrected_size() const { return protocol_.block_size - protocol_.sample_size; }
    [[nodiscard]] double accepted_share(const Session& session, double error_rate) const;
    [[nodiscard]] Correction run_trials(double error_rate) const;
    const Correction& correction_near(double error_rate);

    const Protocol& protocol_;
    const Permutations& permutations_;
    std::map<long, Correction> corrections_;  ///< By step on a logarithmic scale of error rates.
};

}  // namespace herald::qkd
