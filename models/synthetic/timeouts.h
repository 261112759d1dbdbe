#pragma once

#include "herald/models/synthetic/synthetic_model.h"

namespace herald::synthetic {

/// Control traffic. Each node asks a random one, waits for the reply or the timeout, pauses, and asks again.
struct TimeoutsSpec {
    Ring ring;
    Time jitter;  ///< A message takes the ring's least delay and a uniform time up to this.
    Time timeout;
    Time pause;       ///< The mean of an exponential time.
    double loss = 0;  ///< The chance that a request is ignored. Any other timeout is a false one.
};

/// Returns the model, whose result is the table `timeouts` with one row.
std::unique_ptr<Model> make_timeouts(const TimeoutsSpec& spec);

}  // namespace herald::synthetic
