#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "herald/support/time.h"

/// Makes scenarios, as JSON text. The same options give the same text. Options that cannot be met throw `InputError`,
/// which names them by their flags.
namespace herald::generate {

inline constexpr std::uint32_t most_routers = 1'000'000;
/// With more links than this, a scenario would be too large to read back.
inline constexpr std::uint32_t most_links = 2'000'000;

enum class Shape : std::uint8_t { linear, ring, star, grid, caveman, internet };
inline constexpr std::array<std::string_view, 6> shape_names{"linear", "ring", "star", "grid", "caveman", "as"};

/// The shape and the size of a network of repeaters.
struct ShapeOptions {
    Shape shape = Shape::linear;
    std::uint32_t routers = 1024;
    std::uint32_t cave_size = 8;  ///< Of a caveman network; at least 3.
    std::uint32_t columns = 0;    ///< Of a grid; with 0, as near to a square as can be.
};

/// One flow between two routers that are far apart, a flow from every router, or no requests.
enum class Workload : std::uint8_t { end_to_end, flows, none };
inline constexpr std::array<std::string_view, 3> workload_names{"end-to-end", "flows", "none"};

/// The links and the workload of a network of repeaters. An option that is absent has its value in Wu et al. 2024.
struct RepeaterOptions {
    std::optional<double> distance{};         ///< Of a link, in metres: 1 km in a chain, and else 10 km.
    std::optional<Workload> workload{};       ///< End to end in a chain, and else flows.
    std::optional<std::uint32_t> memories{};  ///< A flow's, at each end of each link: 50 end to end, and else 25.
    std::optional<Time> duration{};           ///< Of the flows: 100 ms end to end, and else 50 ms.
    std::optional<Time> classical_delay{};    ///< 300 us, or as long as light takes over a link if that is longer.
    std::uint64_t seed = 0;
};

/// Returns a network of repeaters. Its routers are named r0, r1 and so on, and have the memories that the flows need.
/// The flows start at the first whole second by which all are approved.
std::string repeater_scenario(const ShapeOptions& shape, const RepeaterOptions& options = {});

/// The random directed graph G(n, d, seed) of Wu et al. 2020.
struct QkdOptions {
    std::uint32_t nodes = 64;
    double degree = 2;  ///< The expected number of quantum channels that leave a node.
    std::uint64_t seed = 0;
    Time duration{20'000'000'000};
};

/// Returns a random QKD network, whose nodes are named n0, n1 and so on.
std::string qkd_scenario(const QkdOptions& options);

}  // namespace herald::generate
