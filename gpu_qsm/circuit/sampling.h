#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "herald/support/random.h"

namespace herald::qsm {

/// Numbers the random choices of an operation, all of which derive from its one 64-bit sample. The numbers are the same
/// in every formalism and back end, so that these draw alike.
enum class Draw : std::uint32_t {
    outcome,
    preparation,
    idle,
    discard,
    second_discard,  ///< Not a choice itself: the sample with which `take_pair` discards its second qubit.
    first_noise,     ///< The k-th noise channel of a circuit draws `first_noise` + k.
};

/// Returns the 64 random bits of one of an operation's choices.
constexpr std::uint64_t sub_sample(std::uint64_t sample, Draw draw) {
    return split(sample, static_cast<std::uint32_t>(draw));
}

/// Returns the number in [0, 1) for one of an operation's choices.
constexpr double uniform(std::uint64_t sample, Draw draw) { return unit_interval(sub_sample(sample, draw)); }

/// Returns the sample whose draw k is draw k + `draws` of `sample`.
constexpr std::uint64_t skipping(std::uint64_t sample, std::uint32_t draws) {
    return sample + draws * 0x9e3779b97f4a7c15U;
}
static_assert(split(skipping(1, 2), 3) == split(1, 5));

/// An outcome whose computed probability is no larger than this is a rounding error, and is never picked.
inline constexpr double impossible = 1e-13;

/// Returns the first alternative whose cumulative probability exceeds `u`, or the last if rounding leaves none.
constexpr std::size_t choose(std::span<const double> cumulative, double u) {
    std::size_t chosen = 0;
    while (chosen + 1 < cumulative.size() && u >= cumulative[chosen]) ++chosen;
    return chosen;
}

}  // namespace herald::qsm
