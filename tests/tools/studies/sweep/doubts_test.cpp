#include "herald/tools/studies/sweep/doubts.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "herald/tests/tools/studies/sweep/support.h"
#include "herald/tools/studies/sweep/results.h"

namespace herald::sweep {
namespace {

/// The results of a thousand runs of one point, which have the doubts that `remark_of` gives.
Results results_with_doubts(const std::function<std::string(std::uint64_t seed)>& remark_of) {
    const SweepSetup setup = link_sweep({}, "1000");
    const Grid grid(setup.vary, setup.seeds);
    OutcomeTable outcomes(grid, {"hash"});
    const auto items = std::make_shared<const std::vector<Item>>();
    for (std::uint64_t seed = 0; seed < grid.runs(); ++seed) {
        outcomes.record(seed,
                        decode(encode({Status::finished, remark_of(seed), "hash", seed, 0, 0, 0, items})).value());
    }
    return results_of(setup, outcomes, {});
}

TEST(SweepDoubts, AThousandOfOneKindDoNotHideAnother) {
    const Results results = results_with_doubts([](std::uint64_t seed) {
        const std::string stall = fmt::format(R"(request {0} from "{1}" stalled after {0}.5 {2}: {0} {3} lost)", seed,
                                              std::string(1 + seed % 7, 'r'), seed % 2 == 0 ? "ms" : "s",
                                              seed == 1 ? "pair was" : "pairs were");
        return fmt::format("{}{}\n{}", seed == 700 ? "it missed its target; see why\n" : "", stall, stall);
    });
    const std::string start = "the estimates include ";
    EXPECT_THAT(results.doubts,
                testing::ElementsAre(
                    start + R"(1,000 runs in doubt for this kind of reason, first at point 0, seed 0: request 0 from )"
                            R"("r" stalled after 0.5 ms: 0 pairs were lost)",
                    start + "1 run in doubt for this kind of reason, first at point 0, seed 700: it missed its target; "
                            "see why"));
    EXPECT_EQ(results.warnings, results.doubts);
    EXPECT_THAT(std::get<std::string>(records(results.runs).at(700).at("remark")),
                testing::StartsWith("it missed its target; see why | request 700"));
}

TEST(SweepDoubts, ManyKindsAreCounted) {
    const Results results = results_with_doubts([](std::uint64_t seed) { return std::string(2 + seed % 25, 'x'); });
    ASSERT_EQ(results.doubts.size(), 11);
    EXPECT_THAT(results.doubts.back(), testing::HasSubstr("15 more kinds"));
}

}  // namespace
}  // namespace herald::sweep
