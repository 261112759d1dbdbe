#include "herald/models/plugin/swap_asap.h"

namespace herald::plugins {
namespace {

/// A router swaps as soon as it has a pair on each side, and takes the one that has waited longest.
class SwapAsap final : public protocol::Protocol {
    void on_pair(protocol::Router& router, protocol::Pair pair) override {
        if (const auto mate = router.oldest(opposite(router.side(pair)))) router.swap(pair, *mate);
    }
};

}  // namespace

void declare_swap_asap(protocol::Registry& registry) { registry.add<SwapAsap>("swap_asap"); }

}  // namespace herald::plugins
