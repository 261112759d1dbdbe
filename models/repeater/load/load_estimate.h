#pragma once

#include <vector>

#include "herald/models/repeater/network/network.h"
#include "herald/models/scenario/topology.h"

/// What the partitioner and the kernel need to know of a repeater network before it runs.
namespace herald::repeater {

/// Adds up the events that served requests cause, from the mean time and the chance of an attempt on each link.
/// It knows nothing of purification, failed swaps, dead time or dark counts.
class ExpectedEvents {
  public:
    /// The expected traffic of one link.
    struct LinkEvents {
        double attempts = 0;
        double pairs = 0;
        double rounds = 0;    ///< In each, the station hears and tells both routers once.
        double messages = 0;  ///< Between routers on either side of the link, in both directions together.
    };

    /// `network` must outlive this object.
    explicit ExpectedEvents(const Network& network);

    /// Adds the events of a request that uses `memories` memories along `path` for `seconds` seconds.
    void add(const Path& path, double memories, double seconds);

    std::vector<double> by_router;
    std::vector<LinkEvents> by_link;

  private:
    const Network& network_;
};

/// The routers and then the stations, the channels between them, and the span in which requests are served.
Topology topology_of(const Network& network);

/// The expected events and messages a second, over the busy span. A router's memories are the most that fixed requests
/// hold at once, plus the mean that random ones hold. Of random requests, `flows` has a sample with at most one from
/// each router.
LoadEstimate load_estimate_of(const Network& network);

}  // namespace herald::repeater
