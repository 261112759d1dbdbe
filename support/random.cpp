#include "herald/support/random.h"

#include <cmath>

#include <xxhash.h>

namespace herald {

Random Random::for_node(std::uint64_t run_seed, std::string_view name, std::uint64_t node_seed) {
    const XXH128_hash_t of_name = XXH3_128bits_withSeed(name.data(), name.size(), run_seed);
    const std::uint64_t low = of_name.low64 ^ split(node_seed, 0);
    const std::uint64_t high = of_name.high64 ^ split(node_seed, 1);
    return Random({split(low, 0), split(high, 1), split(low, 2), split(high, 3)});
}

std::uint64_t Random::below(std::uint64_t bound) {
    const std::uint64_t biased = (0 - bound) % bound;
    std::uint64_t value = bits();
    while (value < biased) value = bits();
    return value % bound;
}

double Random::exponential() { return -std::log(1 - uniform()); }

}  // namespace herald
