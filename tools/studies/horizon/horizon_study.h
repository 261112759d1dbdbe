#pragma once

#include <string>

#include "herald/models/synthetic/horizon.h"

namespace herald {

/// Grows the time horizon, and returns what `herald horizon` prints. Warnings and progress go to standard error.
/// `given.steps` includes the warm-up, which is half of it unless `warm_up_given`. Throws `InputError`.
std::string run_horizon_study(const synthetic::HorizonSpec& given, bool warm_up_given, bool json);

}  // namespace herald
