#include <algorithm>
#include <filesystem>

#include <gtest/gtest.h>

#include "herald/support/source.h"
#include "herald/tests/fuzz/target.h"

namespace herald::fuzz {
namespace {

/// From a seed that is refused, a fuzzer would never get past the first check.
TEST(Fuzz, EverySeedGivesAResult) {
    for (const Target& target : all_targets()) {
        const Inputs seeds = target.seeds();
        EXPECT_FALSE(seeds.empty()) << target.name;
        for (std::size_t k = 0; k < seeds.size(); ++k) EXPECT_TRUE(target.read(seeds[k])) << target.name << " " << k;
    }
}

/// They are findings/TARGET/VERDICT/NAME, where the verdict is "read" or "refused".
TEST(Fuzz, PastFindingsGiveAResultOrARefusal) {
    const std::vector<Target> targets = all_targets();
    int replayed = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(HERALD_SOURCE_DIR "/tests/fuzz/findings")) {
        if (entry.is_directory()) continue;
        SCOPED_TRACE(entry.path().string());
        const std::filesystem::path verdict = entry.path().parent_path();
        const auto target = std::ranges::find(targets, verdict.parent_path().filename().string(), &Target::name);
        ASSERT_NE(target, targets.end());
        EXPECT_EQ(target->read(read_source(entry.path()).bytes) ? "read" : "refused", verdict.filename().string());
        ++replayed;
    }
    EXPECT_GT(replayed, 0);
}

}  // namespace
}  // namespace herald::fuzz
