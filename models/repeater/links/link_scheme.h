#pragma once

#include "herald/models/repeater/memory/memory_manager.h"

namespace herald::repeater {

/// A way to make pairs between two neighbours. One instance serves all of a router's memory groups that use it.
///
/// A scheme is a part of a router (see router/parts.h). It is made from the `MemoryManager`, and its message kinds lie
/// below `first_pair_kind`. It also has a `static bool serves(const LinkSpec&)`, which says whether a link is its own.
/// It gets each free memory by `attempt`, and gives the memory back with a pair in it by `MemoryManager::add_pair`.
class LinkScheme : public PairSource {
  public:
    /// Starts to serve a memory group of an approved reservation, over the link with this index in `Network::links`.
    /// The group has its `end`, `slack` and `partners` by now. `peer_group` is the number of the neighbour's group,
    /// which only the router nearer the initiator knows.
    virtual void attach(std::uint32_t group, std::uint32_t link, NodeId self, std::uint32_t peer_group) = 0;

    /// Stops serving a group whose reservation, or whose run, has ended. Adds to the group's counts the attempts that
    /// the scheme has counted itself, without `MemoryManager::restart`.
    virtual void detach(std::uint32_t /*group*/) {}

    /// Called before each event of the router. The router knows the scheme's final type, so this call and the next two
    /// are direct.
    virtual void before(Context& /*context*/, const Event& /*event*/) {}
    /// Starts to load the scheme's own data for a router that is about to handle this many events.
    virtual void prefetch(std::size_t /*events*/) const {}
    /// Loads what lies one pointer further, just before those events run.
    virtual void prefetch_further(std::size_t /*events*/) const {}
};

}  // namespace herald::repeater
