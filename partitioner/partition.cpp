#include "herald/partitioner/partition.h"

#include <algorithm>
#include <array>
#include <mutex>
#include <numeric>
#include <random>
#include <stdexcept>
#include <string>
#include <utility>

#include <metis.h>

#include "herald/partitioner/integer_graph.h"
#include "herald/partitioner/signal_isolation.h"

namespace herald::partitioner {
namespace {

/// METIS has one random generator for the process, so calls take turns.
std::mutex metis_mutex;

/// METIS's default options. Throws if the library fills in numbers of another width than its header declares.
std::array<idx_t, METIS_NOPTIONS> default_options() {
    std::array<idx_t, std::size_t{2} * METIS_NOPTIONS> room{};
    METIS_SetDefaultOptions(room.data());
    if (room[METIS_NOPTIONS - 1] == 0 || room.back() != 0) {
        throw std::runtime_error("Herald was built for a METIS with " + std::to_string(8 * sizeof(idx_t)) +
                                 "-bit indices, and the METIS library that it has loaded has another width");
    }
    std::array<idx_t, METIS_NOPTIONS> options{};
    std::copy_n(room.begin(), options.size(), options.begin());
    return options;
}

/// METIS reports on standard output when it is asked to split an empty set of nodes, which can happen when its
/// recursion gives one heavy node several parts. One bisection of at least two nodes never meets that case.
///
/// Returns the side, 0 or 1, of each node. Side 0 gets `share` of the weight.
std::vector<idx_t> bisect(IntegerGraph& graph, double share, const MetisOptions& asked) {
    std::array<idx_t, METIS_NOPTIONS> options = default_options();
    options[METIS_OPTION_SEED] = asked.seed;
    // In thousandths. The levels of the recursion multiply it, so each gets a part of the slack.
    options[METIS_OPTION_UFACTOR] = std::max<idx_t>(1, static_cast<idx_t>(asked.slack * 250));

    auto nodes = static_cast<idx_t>(graph.size());
    idx_t constraints = 1;
    idx_t sides = 2;
    idx_t cut = 0;
    std::array<real_t, 2> shares{static_cast<real_t>(share), static_cast<real_t>(1 - share)};
    std::vector<idx_t> side(graph.size());
    int status = METIS_ERROR;
    const std::scoped_lock lock(metis_mutex);
    call_with_own_handlers([&] {
        status = METIS_PartGraphRecursive(&nodes, &constraints, graph.first.data(), graph.neighbours.data(),
                                          graph.weights.data(), nullptr, graph.traffic.data(), &sides, shares.data(),
                                          nullptr, options.data(), &cut, side.data());
    });
    if (status == METIS_ERROR_MEMORY) throw std::bad_alloc();
    if (status != METIS_OK) throw std::runtime_error("METIS failed to partition the network");
    return side;
}

/// Assigns the nodes of `graph` to the `parts` parts from `first_part` on.
void split(IntegerGraph graph, std::uint32_t first_part, std::uint32_t parts, const MetisOptions& options,
           Assignment& assignment) {
    if (parts == 1 || graph.size() <= parts) {
        for (std::uint32_t node = 0; node < graph.size(); ++node) {
            assignment[graph.origins[node]] = first_part + node % parts;
        }
        return;
    }
    const std::uint32_t half = parts / 2;
    const std::vector<idx_t> sides = bisect(graph, static_cast<double>(half) / parts, options);
    split(subgraph(graph, sides, 0), first_part, half, options, assignment);
    split(subgraph(graph, sides, 1), first_part + half, parts - half, options, assignment);
}

/// Gives the last parts to the nodes that each weigh as much as a part of the rest, and marks those 1 in `alone`.
/// Returns how many parts are left.
std::uint32_t set_giants_apart(const IntegerGraph& graph, std::uint32_t parts, std::vector<idx_t>& alone,
                               Assignment& assignment) {
    std::vector<std::uint32_t> heaviest = graph.origins;
    const auto last = heaviest.begin() + std::min<std::ptrdiff_t>(parts - 1, std::ssize(heaviest));
    std::partial_sort(heaviest.begin(), last, heaviest.end(), [&](std::uint32_t a, std::uint32_t b) {
        return std::pair(graph.weights[b], a) < std::pair(graph.weights[a], b);
    });
    std::int64_t rest = std::accumulate(graph.weights.begin(), graph.weights.end(), std::int64_t{0});
    for (auto node = heaviest.begin(); node != last && std::int64_t{graph.weights[*node]} * parts >= rest; ++node) {
        rest -= graph.weights[*node];
        alone[*node] = 1;
        assignment[*node] = --parts;
    }
    return parts;
}

void require_parts(std::uint32_t parts) {
    if (parts == 0) throw std::invalid_argument("a partition needs at least one part");
}

}  // namespace

Assignment metis(const Graph& graph, std::uint32_t parts, const MetisOptions& options) {
    require_parts(parts);
    const IntegerGraph whole = to_integers(graph);
    Assignment assignment(whole.size());
    if (whole.size() <= parts) return whole.origins;

    std::vector<idx_t> alone(whole.size());
    parts = set_giants_apart(whole, parts, alone, assignment);
    const IntegerGraph rest = subgraph(whole, alone, 0);
    if (parts > 1) run_without_signals([&] { split(rest, 0, parts, options, assignment); });

    Assignment of_rest;
    for (const std::uint32_t node : rest.origins) of_rest.push_back(assignment[node]);
    rebalance(rest, parts, options.slack, of_rest);
    for (std::size_t node = 0; node < rest.size(); ++node) assignment[rest.origins[node]] = of_rest[node];
    return assignment;
}

Assignment block(const Graph& graph, std::uint32_t parts) {
    require_parts(parts);
    Assignment assignment(graph.weights.size());
    for (std::uint64_t node = 0; node < assignment.size(); ++node) {
        assignment[node] = static_cast<std::uint32_t>(node * parts / assignment.size());
    }
    return assignment;
}

Assignment random(const Graph& graph, std::uint32_t parts, std::uint64_t seed) {
    Assignment assignment = block(graph, parts);
    // The standard fixes this generator's output, but not that of std::shuffle. The remainder's bias is below 2^-32.
    std::mt19937_64 generator(seed);
    for (std::size_t left = assignment.size(); left > 1; --left) {
        std::swap(assignment[left - 1], assignment[generator() % left]);
    }
    return assignment;
}

}  // namespace herald::partitioner
