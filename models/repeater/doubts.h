#pragma once

#include "herald/models/repeater/results.h"

/// Reasons to distrust the results of a repeater network. Each names the largest cause, and the keys that govern it.
namespace herald::repeater {

/// Sets `RequestResult::doubt` of each approved request that starved, stalled or missed its target, or whose detectors
/// lost most of its link pairs to dead time.
void add_request_doubts(const Network& network, std::span<RequestResult> results);

/// Returns a printable line for each of the first requests that have a doubt, one that counts the others, and one if
/// most requests were refused.
std::vector<std::string> doubts_of(const Network& network, std::span<const RequestResult> results);

}  // namespace herald::repeater
