#include "herald/models/plugin/definition.h"

namespace herald::plugins {
namespace {

/// A router swaps as soon as it has a pair on each side, and takes the one that has waited longest.
class SwapAsap final : public protocol::Protocol {
    void on_pair(protocol::Router& router, protocol::Pair pair) override {
        if (const auto mate = router.oldest(opposite(router.side(pair)))) router.swap(pair, *mate);
    }
};

void declare_swap_asap(protocol::Registry& registry) { registry.add<SwapAsap>("swap_asap"); }

}  // namespace

std::vector<Definition> built_in_definitions() {
    return definitions_of([](binary::Loader* loader) { return protocol::Registry::enter(loader, declare_swap_asap); });
}

}  // namespace herald::plugins
