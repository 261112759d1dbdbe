#include <cmath>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "herald/tests/harness/runs.h"

namespace herald::test {
namespace {

constexpr int seeds = 20;

nlohmann::json expected_figures() { return nlohmann::json::parse(project_file("tests/data/reference/expected.json")); }

std::vector<std::string> reference_names() {
    const nlohmann::json figures = expected_figures();
    std::vector<std::string> names;
    for (const auto& entry : figures.items()) names.push_back(entry.key());
    return names;
}

void expect_agreement(const std::vector<RequestResult>& ours, const nlohmann::json& theirs, double their_runs) {
    double pairs = 0;
    double estimate = 0;
    double true_fidelity = 0;
    for (const RequestResult& result : ours) {
        EXPECT_EQ(result.approved(), theirs["approved"]);
        pairs += static_cast<double>(result.delivered);
        estimate += result.fidelity.value_or(0) / seeds;
        true_fidelity += result.true_fidelity.value_or(0) / seeds;
    }
    const double mean = theirs["delivered"];
    const double deviation = theirs["delivered_sd"];
    EXPECT_NEAR(pairs / seeds, mean, 0.04 * mean + 3 * deviation * std::sqrt(1 / their_runs + 1.0 / seeds));
    if (mean == 0) return;

    EXPECT_TRUE(
        std::ranges::any_of(ours, [&](const RequestResult& result) { return result.delivered != ours[0].delivered; }));
    EXPECT_NEAR(estimate, theirs["fidelity"], 0.01);
    // The product rule for swaps is a lower bound, so the state may be somewhat better than the estimate.
    const double noise = 3 * std::sqrt(0.25 / pairs);
    EXPECT_GE(true_fidelity - estimate, -0.005 - noise);
    EXPECT_LE(true_fidelity - estimate, 0.02 + noise);
}

class Reference : public testing::TestWithParam<std::string> {};

TEST_P(Reference, AgreesWithSequence) {
    const nlohmann::json expected = expected_figures()[GetParam()];
    const std::string scenario = project_file("tests/data/reference/" + GetParam() + ".json");
    std::vector<std::vector<RequestResult>> by_request(expected["requests"].size());
    for (std::uint64_t seed = 0; seed < seeds; ++seed) {
        for (const RequestResult& result : run(scenario, {}, {.seed = seed}).requests)
            by_request.at(result.id).push_back(result);
    }
    for (std::size_t request = 0; request < by_request.size(); ++request) {
        expect_agreement(by_request[request], expected["requests"][request], expected["runs"]);
    }
}

INSTANTIATE_TEST_SUITE_P(All, Reference, testing::ValuesIn(reference_names()),
                         [](const auto& each) { return each.param; });

}  // namespace
}  // namespace herald::test
