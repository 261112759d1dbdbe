#pragma once

#include <utility>
#include <vector>

#include "herald/support/random.h"
#include "herald/tools/generate/generate.h"

namespace herald::generate {

using Edge = std::pair<std::uint32_t, std::uint32_t>;

/// Returns the edges of a connected graph of the given shape, sorted, each once and with its lower router first.
std::vector<Edge> edges_of(const ShapeOptions& options, Random& random);

/// Returns a random graph like that of the Internet's autonomous systems, after Elmokashfi, Kvalbein and Dovrolis
/// (2010). Each edge comes once.
std::vector<Edge> internet_edges(std::uint32_t routers, Random& random);

/// Throws `InputError` if there are more than `most_links`.
void check_link_count(std::uint64_t links);

}  // namespace herald::generate
