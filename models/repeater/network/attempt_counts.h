#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <numeric>
#include <tuple>

#include "herald/kernel/event_key.h"

namespace herald::repeater {

/// What became of an attempt, or of the pair that it made. Whoever frees a memory says which it was.
enum class AttemptEnd : std::uint8_t {
    delivered,            ///< The initiator's application was given it.
    merged,               ///< A swap or a purification used it up, and another pair lives on.
    no_photon,            ///< The detectors did not show the clicks that herald a pair.
    dead_time,            ///< They would have, but one of them was blind.
    expired,              ///< Its memory, or another of its pair, reached the cut-off.
    failed_swap,          ///< It was lost in a swap that failed.
    failed_purification,  ///< It was lost in a step of purification whose outcomes did not agree.
    below_target,         ///< It was given up as unable to reach the target, or was still below it at the end.
    discarded,            ///< A protocol of <herald/protocol.h> discarded it.
    still_waiting,        ///< The request or the run ended first.
};

/// Where the attempts of a request went. Each is counted once, by the router of its link that is nearer the initiator.
struct AttemptCounts {
    std::uint64_t link_pairs = 0;     ///< The attempts that heralded a pair.
    std::uint64_t false_heralds = 0;  ///< Those of them that a dark count or a stray photon heralded.
    std::array<std::uint64_t, static_cast<std::size_t>(AttemptEnd::still_waiting) + 1> by_end{};
    std::uint64_t first_rounds_passed = 0;  ///< The attempts that went on to a second round.

    std::uint64_t& operator[](AttemptEnd end) { return by_end[static_cast<std::size_t>(end)]; }
    std::uint64_t operator[](AttemptEnd end) const { return by_end[static_cast<std::size_t>(end)]; }
    [[nodiscard]] std::uint64_t attempts() const { return std::reduce(by_end.begin(), by_end.end()); }

    void add(const AttemptCounts& other) {
        for (std::size_t end = 0; end < by_end.size(); ++end) by_end[end] += other.by_end[end];
        link_pairs += other.link_pairs;
        false_heralds += other.false_heralds;
        first_rounds_passed += other.first_rounds_passed;
    }
};

/// The counts of a whole path, and of the link in it that made the fewest pairs.
struct PathCounts {
    AttemptCounts all;
    AttemptCounts weakest{.link_pairs = ~std::uint64_t{0}};
    std::array<NodeId, 2> weakest_routers{};

    /// The result does not depend on the order of the calls.
    void add(const PathCounts& other) {
        all.add(other.all);
        if (std::tie(other.weakest.link_pairs, other.weakest_routers) < std::tie(weakest.link_pairs, weakest_routers)) {
            weakest = other.weakest;
            weakest_routers = other.weakest_routers;
        }
    }
};

/// By the id of each request that has started.
using CountsByRequest = std::map<std::uint64_t, PathCounts>;

}  // namespace herald::repeater
