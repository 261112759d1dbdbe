#include "herald/models/hardware/bsm.h"

#include <fmt/core.h>

namespace herald::hardware {

std::string text_of(const Photon& photon) {
    const char* light = photon.arrives != 0 ? "arrives" : photon.emitted != 0 ? "lost" : "none";
    return fmt::format("photon from={} light={}", photon.memory, light);
}

std::string text_of(const Report& report) {
    return fmt::format("report memory={} clicks={},{}", report.memory, report.clicks[0], report.clicks[1]);
}

}  // namespace herald::hardware
