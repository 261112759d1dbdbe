#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "herald/models/repeater/applications/statistics.h"
#include "herald/models/repeater/network/attempt_counts.h"
#include "herald/support/table.h"

namespace herald::repeater {

struct RequestResult {
    std::uint64_t id = 0;
    Request request;
    std::optional<std::string> refusal;  ///< Why it was not approved.
    std::uint64_t delivered = 0;
    Time served;            ///< The part of its interval that was simulated, if it was approved.
    double throughput = 0;  ///< In pairs a second, over that time.
    std::optional<double> fidelity;
    std::optional<double> true_fidelity;
    RequestAnswer answer;
    DeliveryGaps gaps;
    PathCounts counts;                 ///< Its `delivered` equals the one above.
    std::optional<std::string> doubt;  ///< A reason to distrust the figures, as a sentence that lacks its subject.

    [[nodiscard]] bool approved() const { return !refusal; }
};

/// Throws `std::logic_error` if the two ends of a request took different numbers of pairs. Of a request that
/// `stopped_at` cuts short, the pairs count that both have taken.
std::vector<RequestResult> request_results(const Network& network, std::map<RequestId, RequestStatistics> by_request,
                                           const CountsByRequest& counts, std::optional<Time> stopped_at = {});

Table request_table(const Network& network, const std::vector<RequestResult>& results);

}  // namespace herald::repeater
