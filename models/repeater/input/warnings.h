#pragma once

#include <functional>

#include "herald/models/repeater/input/readers.h"

/// What a scenario without errors shows of a run that will mean little or take long. A warning is for what a sound
/// scenario never has, and a note for what it may have too. Each step takes time in proportion to the input.
namespace herald::repeater {

/// A link, as a fixed request or the random ones use it.
struct LinkUse {
    Json entry;  ///< Of the request, or of a source of random requests.
    std::uint32_t link = 0;
    NodeId asker{};              ///< The end nearer the initiator; either end for random requests.
    std::uint32_t memories = 0;  ///< The fewest, for random requests.
    const Path* path = nullptr;  ///< Null for random requests.
    bool swapped = false;        ///< Whether its pairs are swapped; for random requests, whether some may be.
};

/// A network that has been read without errors, and where its parts come from.
struct WarningContext : WorkloadContext {
    /// `sources` has the entry of each of the network's `random_requests`. All arguments must outlive this object.
    WarningContext(const WorkloadContext& workload, const Fields& scenario, const ListedChannels& listed,
                   const std::vector<Json>& sources);

    /// Calls `visit` for each link of each fixed request, and once for each link whose two routers make random
    /// requests.
    void for_each_use(const std::function<void(const LinkUse&)>& visit) const;

    const Fields& top;
    const ListedChannels& channels;
    std::vector<Json> request_entries;  ///< In the order of the network's `requests`.
    const std::vector<Json>& source_entries;
};

/// Returns a rough time with a unit, as in "1.2 ms".
std::string rough_time(double seconds);

/// Warns of links that no route takes, and of classical channels that do not fit the fibres.
void warn_of_fibres(const WarningContext& context);

/// Warns of attempts that memories do not outlive, that dead time spoils, or that take long to simulate.
void warn_of_attempts(const WarningContext& context);

/// Warns of requests that will be refused for a reason that the user is unlikely to intend.
void warn_of_reservations(const WarningContext& context);

/// Warns of requests that will deliver nothing or miss their target, and of noise that depends on the formalism.
void warn_of_fidelities(const WarningContext& context);

}  // namespace herald::repeater
