#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "herald/support/enum_names.h"

namespace herald {

/// The values of `--partition`, which docs/partition.md describes.
enum class PartitionMethod : std::uint8_t { metis, block, random, file, flows, channels, memory, cost };
/// The values of `--lookahead`. `automatic` takes whichever of the other two gives the longer window.
enum class LookaheadMode : std::uint8_t { automatic, quantum, half_classical };

constexpr auto names_of(PartitionMethod /*any*/) {
    return std::to_array<std::string_view>({"metis", "block", "random", "file", "flows", "channels", "memory", "cost"});
}
constexpr auto names_of(LookaheadMode /*any*/) {
    return std::to_array<std::string_view>({"auto", "quantum", "half-classical"});
}

/// What placement must know of the run that it places nodes for.
struct PlacementOptions {
    PartitionMethod partition = PartitionMethod::metis;
    LookaheadMode lookahead = LookaheadMode::automatic;
    std::uint64_t seed = 0;
    std::uint32_t threads = 1;  ///< For each rank.
    bool relaxed = false;       ///< Whether the run uses relaxed synchronisation.
};

}  // namespace herald
