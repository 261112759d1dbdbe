#pragma once

#include "herald/models/synthetic/synthetic_model.h"

namespace herald::synthetic {

/// The PHOLD benchmark. Each event schedules one more, after the ring's least delay and an exponential time of `mean`.
struct PholdSpec {
    Ring ring;
    std::uint32_t start_events = 16;  ///< Of each node.
    double remote = 0.25;             ///< The chance that the next is on a random node, and not on the same.
    Time mean;
};

/// Returns the model. Its `collect` throws `std::logic_error` unless as many events are pending at the end as at the
/// start, which shows that none was lost or repeated.
std::unique_ptr<Model> make_phold(const PholdSpec& spec);

}  // namespace herald::synthetic
