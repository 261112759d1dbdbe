#pragma once

#include "herald/models/qkd/network.h"

namespace herald::qkd {

/// The size of the hash that verifies a corrected block. It leaks too.
inline constexpr std::uint32_t check_bits = 64;

/// The entropy, in bits, of a coin that shows one side with probability `p`.
double binary_entropy(double p);

/// The bits, for each sifted bit, that an eavesdropper cannot know before errors are corrected: the share of the
/// detections that come from single photons, times 1 - h(their error rate). It is the asymptotic decoy-state bound.
///
/// Endless decoy states would reveal the yield for each number of photons, so the yields are taken from the session's
/// hardware. Errors are not: what dark counts do not explain of the observed `error_rate` strikes every pulse alike.
double private_share(const Session& session, double error_rate);

/// The number of secret bits that privacy amplification may keep of `bits` reconciled bits that had `errors` errors,
/// when `leaked` bits about them are public.
std::uint32_t secret_length(const Session& session, std::uint32_t bits, std::uint32_t errors, std::uint32_t leaked);

/// Whether a block whose sample has so many errors could leave a secret, if correcting it leaked no more than it must.
bool is_promising(const Protocol& protocol, const Session& session, std::uint64_t sample_errors);

/// The error rate for which Cascade is set up. It is never zero, as a clean sample does not prove a clean block.
double planning_rate(const Protocol& protocol, std::uint64_t sample_errors);

}  // namespace herald::qkd
