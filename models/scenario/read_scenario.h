#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "herald/models/scenario/model.h"
#include "herald/support/source.h"

namespace herald {

/// A model, and what the reader has to say about it. Each message is one printable line that begins with its place.
struct Scenario {
    std::unique_ptr<Model> model;
    std::vector<std::string> warnings;  ///< Likely mistakes, such as keys that are unknown or have no effect.
    std::vector<std::string> notes;     ///< Gaps that the reader filled, and the like.
    std::string hash;                   ///< Of the merged input; blind to layout, key order and number spelling.
    /// The indices of the overrides of which no value took effect: unknown, unused, replaced by a later one, or null.
    std::vector<std::size_t> unused_overrides{};
};

/// Reads a file that a scenario names. Throws `InputError` if it cannot.
using Opener = std::function<Source(const std::string& path)>;

struct ReadOptions {
    Opener open = read_source;
    /// Whether a key that is unknown, or has no effect, is an error.
    bool strict = false;
    /// Paths of shared libraries with users' protocols. Each must be there on every rank.
    std::vector<std::string> plugins{};
};

/// Merges `files` in order, applies `overrides` (each the PATH=VALUE of a `--set`), and checks the result.
/// Throws `InputError` with all the errors found.
Scenario read_scenario(std::span<const Source> files, std::span<const std::string> overrides,
                       const ReadOptions& options = {});

}  // namespace herald
