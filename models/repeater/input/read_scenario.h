#pragma once

#include <span>
#include <string>
#include <vector>

#include "herald/models/repeater/network.h"
#include "herald/models/scenario/source.h"

namespace herald::repeater {

/// A network, and what the reader has to say about it. Each message is one printable line that begins with its place.
struct Scenario {
    Network network;
    std::vector<std::string> warnings;  ///< Likely mistakes.
    std::vector<std::string> notes;     ///< Keys that have no effect, and gaps that the reader filled.
    std::string hash;                   ///< Of the merged input; blind to layout, key order and number spelling.
};

/// Merges `files` in order, applies `overrides` (each the PATH=VALUE of a `--set`), and checks the result.
/// Throws `InputError` with all the errors found.
Scenario read_scenario(std::span<const Source> files, std::span<const std::string> overrides);

}  // namespace herald::repeater
