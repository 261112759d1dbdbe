#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "herald/support/random.h"

/// The readers of untrusted input, each behind one function that a fuzzer can call.
namespace herald::fuzz {

using Inputs = std::vector<std::string>;

struct Target {
    std::string_view name;
    /// True for a result, and false for a clean refusal. Any exception is a finding.
    bool (*read)(std::string_view input);
    /// Inputs that give a result.
    Inputs (*seeds)();
    /// Pieces of the format that the seeds lack.
    Inputs words{};
    /// If set, makes a change that keeps to the format, as changing single bytes seldom does.
    void (*mutate)(std::string& input, Random& random) = nullptr;
};

std::vector<Target> all_targets();

Target scenario_target();
Target qasm_target();
Target graph_target();
std::vector<Target> wire_targets();

/// The text of a file below the project's root.
std::string sample(const std::string& path);

/// `input` cut before each `mark`. The first piece may be empty.
std::vector<std::string_view> pieces_of(std::string_view input, std::string_view mark);

/// Throws unless `line` is safe on a terminal.
void require_printable(std::string_view line);
/// The same for each line of a refusal, which must not be empty. Returns false.
bool refused(const std::exception& error);

/// A number at the edge of some type or range.
std::string_view awkward_number(Random& random);
/// Puts one in the place of a number of `input`.
void replace_number(std::string& input, Random& random);

/// Reads a scenario in which any file that is named holds `circuit`, and runs its first windows if it is small.
bool read_and_run(std::string_view scenario, std::string_view circuit);

}  // namespace herald::fuzz
