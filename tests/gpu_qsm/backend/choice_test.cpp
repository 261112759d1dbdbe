#include "herald/gpu_qsm/backend/choice.h"

#include <fstream>
#include <sstream>

#include "herald/tests/gpu_qsm/harness.h"

namespace herald::qsm::test {
namespace {

const char* const no_module = "/no/such/libherald_cuda.so";

TEST(Choice, TheCpuIsGivenWhenAskedFor) {
    const ChosenBackend chosen = choose_backend(BackendChoice::cpu, {1U << 20U, 1000});
    EXPECT_EQ(chosen.name, "cpu");
    EXPECT_EQ(chosen.make()->name(), "cpu");
}

TEST(Choice, OnlyLargeOrUnknownWorkLooksForTheModule) {
    const auto reason = [](ExpectedWork work) {
        const ChosenBackend chosen = choose_backend(BackendChoice::automatic, work, no_module);
        EXPECT_EQ(chosen.make()->name(), "cpu");
        return chosen.reason;
    };
    for (const ExpectedWork work : {ExpectedWork{8, 1U << 20U}, {32, 0}, {64, 1023}, {1U << 15U, 1}}) {
        EXPECT_THAT(reason(work), testing::HasSubstr("too small"));
    }
    for (const ExpectedWork work : {ExpectedWork{}, {64, 0}, {64, 1024}, {1U << 16U, 1}, {1ULL << 32U, 1ULL << 32U}}) {
        EXPECT_THAT(reason(work), testing::HasSubstr("no CUDA module"));
    }
}

TEST(Choice, CudaFailsWithTheReason) {
    const auto with = [](const std::string& path) {
        return [=] { choose_backend(BackendChoice::cuda, {1, 1}, path); };
    };
    EXPECT_THAT(with(no_module), fails_with("there is no CUDA module at /no/such/libherald_cuda.so"));
    EXPECT_THAT(with(HERALD_MODULE_WITHOUT_LIBRARY), fails_with("does not load: libherald_absent.so: cannot open"));
    EXPECT_THAT(with(HERALD_FOREIGN_MODULE), fails_with("is not the CUDA module of this version"));
}

#ifdef HERALD_HAS_MODULE
TEST(Choice, TheRealModuleLoadsAndFindsAGpuOrSaysWhyNot) {
    const ChosenBackend chosen = choose_backend(BackendChoice::automatic, {});
    EXPECT_EQ(chosen.make()->name(), chosen.name);
    EXPECT_THAT(chosen.reason,
                testing::ContainsRegex(chosen.name == "cuda" ? "using .*GPU" : "no NVIDIA driver|no GPU"));
    std::ostringstream maps;
    maps << std::ifstream("/proc/self/maps").rdbuf();
    EXPECT_THAT(maps.str(), testing::HasSubstr("libcublas"));
}
#endif

}  // namespace
}  // namespace herald::qsm::test
