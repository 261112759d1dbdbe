#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "herald/tools/studies/sweep/outcome_table.h"

namespace herald::sweep {

/// Whether a run has finished with reasons to doubt its results.
inline bool is_doubted(const Outcome& run) { return run.status == Status::finished && !run.remark.empty(); }

/// Returns the lines of a run's `remark`, as views into it.
std::vector<std::string_view> remark_lines(const Outcome& run);

/// Returns a printable line for each kind of doubt, with the number of runs that have it and its first instance. The
/// commonest kind is first, and beyond ten kinds a last line counts the rest. Doubts are of one kind if they differ
/// only in numbers, units of time and quoted text.
std::vector<std::string> folded_doubts(const OutcomeTable& outcomes);

}  // namespace herald::sweep
