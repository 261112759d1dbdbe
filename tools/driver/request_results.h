#pragma once

#include <map>
#include <vector>

#include "herald/models/repeater/ledger.h"
#include "herald/tools/driver/result.h"

namespace herald {

/// Turns the merged tallies of all workers into results. Throws if the two ends of a request disagree on its pairs.
std::vector<RequestResult> request_results(const repeater::Network& network,
                                           std::map<repeater::RequestId, repeater::Tally> tallies);

}  // namespace herald
