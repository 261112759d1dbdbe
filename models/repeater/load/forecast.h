#pragma once

#include "herald/models/repeater/network/network.h"

/// What the links and a request will do, as far as can be told without a run.
namespace herald::repeater {

/// The means of one memory's attempts on one link. Times are in seconds. Dead time and dark counts are left out.
struct AttemptMeans {
    double rounds = 1;
    double seconds = 0;
    double success = 0;
    std::array<double, 2> detected{};  ///< By arm, the chance that an emitted photon makes a click.
    double round_trip = 0;             ///< Between the two routers.
    double lifetime = 0;
    bool asker_leads = false;
    bool paced_by_hardware = false;  ///< Whether the memories' rest or the slots take longer than the messages.

    [[nodiscard]] double seconds_for_pair() const { return seconds / success; }
};

/// Returns the means on `link` for a request that uses `memories` memories, and whose initiator is nearer `asker`.
AttemptMeans attempt_means(const Network& network, const LinkSpec& link, NodeId asker, double memories);

/// Returns the least time between the arrivals at the station of a successful attempt's first and last photons.
Time time_between_rounds(const Network& network, const LinkSpec& link);

/// What it takes to make one pair of the target fidelity from end to end.
struct Forecast {
    /// Whether purification reaches the target, given enough memories.
    bool reachable = true;
    /// The least `memo_size` with which it does.
    std::size_t memories = 1;
    /// If the target is not reachable: the estimate that purification would have to start from, and whether a swap
    /// leaves it.
    double stuck_at = 0;
    bool stuck_after_swap = false;

    double estimate = 0;
    /// With the noise of gates and measurements, and with the decay over waits that are taken on the short side.
    double true_fidelity = 0;
    /// The mean time between two pairs, on the short side.
    double seconds = 0;
    /// The link that takes longest for a pair.
    std::uint32_t slowest_link = 0;
};

/// Follows a pair up the swaps and purifications of `path`, which has at least one link. It takes time in proportion to
/// the path's length.
Forecast forecast_of(const Network& network, const Path& path, std::uint32_t memories, double target, Pairing pairing);

}  // namespace herald::repeater
