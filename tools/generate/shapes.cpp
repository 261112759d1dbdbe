#include "herald/tools/generate/shapes.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::generate {
namespace {

std::vector<Edge> grid_edges(std::uint32_t routers, std::uint32_t columns) {
    std::vector<Edge> edges;
    for (std::uint32_t router = 1; router < routers; ++router) {
        if (router % columns != 0) edges.emplace_back(router - 1, router);
        if (router >= columns) edges.emplace_back(router - columns, router);
    }
    return edges;
}

std::uint32_t side_of_square(std::uint32_t routers) {
    std::uint32_t side = 1;
    while (side * side < routers) ++side;
    return side;
}

std::vector<Edge> ring_edges(std::uint32_t routers) {
    if (routers < 3) throw InputError("--routers: a ring needs at least 3");
    std::vector<Edge> edges = grid_edges(routers, routers);
    edges.emplace_back(0, routers - 1);
    return edges;
}

std::vector<Edge> star_edges(std::uint32_t routers) {
    std::vector<Edge> edges;
    for (std::uint32_t leaf = 1; leaf < routers; ++leaf) edges.emplace_back(0, leaf);
    return edges;
}

/// Cliques in a cycle. In each, the link from the first router to the second leads to the last of the clique before.
/// Routers that would not fill a clique are shared out among the others.
std::vector<Edge> caveman_edges(std::uint32_t routers, std::uint32_t cave_size) {
    if (cave_size < 3) throw InputError("--cave-size: caves of fewer than 3 routers would fall apart");
    const std::uint32_t caves = std::max(1U, routers / cave_size);
    std::vector<Edge> edges;
    for (std::uint32_t cave = 0, first = 0; cave < caves; ++cave) {
        const std::uint32_t size = routers / caves + (cave < routers % caves ? 1 : 0);
        const std::size_t first_edge = edges.size();
        check_link_count(first_edge + std::uint64_t{size} * (size - 1) / 2);
        for (std::uint32_t a = first; a < first + size; ++a) {
            for (std::uint32_t b = a + 1; b < first + size; ++b) edges.emplace_back(a, b);
        }
        if (caves > 1) edges[first_edge].second = (first + routers - 1) % routers;
        first += size;
    }
    return edges;
}

std::vector<Edge> unsorted_edges(const ShapeOptions& options, Random& random) {
    const std::uint32_t routers = options.routers;
    switch (options.shape) {
        case Shape::linear:
            return grid_edges(routers, routers);
        case Shape::ring:
            return ring_edges(routers);
        case Shape::star:
            return star_edges(routers);
        case Shape::grid:
            return grid_edges(routers, options.columns != 0 ? options.columns : side_of_square(routers));
        case Shape::caveman:
            return caveman_edges(routers, options.cave_size);
        case Shape::internet:
            break;
    }
    return internet_edges(routers, random);
}

}  // namespace

void check_link_count(std::uint64_t links) {
    if (links > most_links) {
        throw InputError(fmt::format("the network would have more than the limit of {}", counted(most_links, "link")));
    }
}

std::vector<Edge> edges_of(const ShapeOptions& options, Random& random) {
    if (options.routers < 2 || options.routers > most_routers) {
        throw InputError(fmt::format("--routers: {} is not from 2 to {}", options.routers, most_routers));
    }
    std::vector<Edge> edges = unsorted_edges(options, random);
    check_link_count(edges.size());
    for (auto& [a, b] : edges) {
        if (b < a) std::swap(a, b);
    }
    std::sort(edges.begin(), edges.end());
    return edges;
}

}  // namespace herald::generate
