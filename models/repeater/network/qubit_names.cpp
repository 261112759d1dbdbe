#include "herald/models/repeater/network/qubit_names.h"

namespace herald::repeater {

QubitNames::QubitNames(const Network& network) : namers_(network.links.size()) {
    std::vector<QubitNamer> next(network.routers.size());
    for (std::size_t router = 1; router < next.size(); ++router) {
        next[router].first_site = next[router - 1].first_site + network.routers[router - 1].memories;
    }
    for (const LinkSpec& link : network.links) {
        for (const Arm& arm : link.arms) ++next[index_of(arm.router)].ports;
    }
    for (std::size_t link = 0; link < namers_.size(); ++link) {
        for (std::size_t arm = 0; arm < 2; ++arm) {
            QubitNamer& namer = next[index_of(network.links[link].arms[arm].router)];
            namers_[link][arm] = namer;
            ++namer.port;
        }
    }
}

}  // namespace herald::repeater
