#include "herald/tests/harness/input.h"

namespace herald::test::input {
namespace {

std::string hash_with(const Texts& overrides, const std::string& second = "{}") {
    return read_texts({repeaters, second}, overrides).hash;
}

TEST(Star, StandsForEveryEntry) {
    for (const std::string& family : each_family) {
        EXPECT_EQ(read_texts({family}, {"qchannels.*.distance=5"}).hash,
                  read_texts({family}, {"qchannels.0.distance=5", "qchannels.1.distance=5"}).hash);
    }
    const std::string unknown = R"({"x": {"*": 1, "p": {"q": [1, 2]}, "r": null}, "y": [[1, 2, 3], [], [4, 5]]})";
    EXPECT_EQ(hash_with({"x.*=[7]"}, unknown), hash_with({R"(x={"*": [7], "p": [7]})"}, unknown));
    EXPECT_EQ(hash_with({"y[*].*=0"}, unknown), hash_with({"y=[[0, 0, 0], [], [0, 0]]"}, unknown));
    EXPECT_EQ(hash_with({R"(x["*"]=2)"}, unknown), hash_with({R"(x={"*": 2, "p": {"q": [1, 2]}})"}, unknown));
}

TEST(Star, MakesCopiesThatChangeApart) {
    EXPECT_EQ(hash_with({"x=[{}, {}]", "x.*.a.b=[1]", "x.0.a.b.0=2"}),
              hash_with({R"(x=[{"a": {"b": [2]}}, {"a": {"b": [1]}}])"}));
}

TEST(Star, MustMatchSomething) {
    for (const std::string change : {"requests.*.fidelity=1", "templates.*=1", "nodes.*.x.*=1"}) {
        EXPECT_EQ(errors_in({repeaters}, {change}),
                  "--set " + change + ": the * matches nothing, so nothing would be set");
    }
}

TEST(Star, IsIdleOnlyIfEveryCopyIsAndWrongOnlyOnce) {
    EXPECT_EQ(errors_in({repeaters}, {"nodes.*.memo_size=3"}, true), "");
    expect_part(errors_in({repeaters}, {"qchannels.*.polarization_fidelity=1"}, true), "has no effect");
    expect_part(errors_in({repeaters}, {"defaults.MemoryArray.wavelength=1"}, true), "has no effect");
    EXPECT_EQ(errors_in({repeaters}, {"nodes.*.group=-1"}),
              "--set nodes.*.group=-1: expected a whole number, 0 to 16777215, found -1");
}

TEST(Overrides, ThatTookNoEffectAreListed) {
    const Texts changes{"nodes.*.memo_size=3",
                        "x=1",
                        "templates.spare.MemoryArray.fidelity=1",
                        "nodes.0.seed=1",
                        "nodes.0.seed=2",
                        "stop_time=9s",
                        "applications.random_requests.duration=[1e9, 2e9]",
                        "applications.random_requests.duration.1=3e9",
                        "nodes.3.gate_fidelity=1",
                        "requests=[]"};
    EXPECT_EQ(read_texts({repeaters, R"({"set": {"nodes.1.seed": 1}})"}, changes).unused_overrides,
              (std::vector<std::size_t>{1, 2, 3, 8}));
}

TEST(SetKey, AppliesAfterAllFilesAndBeforeTheFlags) {
    for (const std::string& family : each_family) {
        const std::string early = R"({"set": {"qchannels.*.distance": "2km", "nodes.0.seed": 1, "nodes.1.seed": 1}})";
        const std::string late = R"({"$schema": "herald.schema.json", "set": {"nodes[1].seed": 2, "nodes.2.seed": 2}})";
        const Texts flags{"qchannels.*.distance=2km", "nodes.0.seed=1", "nodes.1.seed=2", "nodes.2.seed=3"};
        EXPECT_EQ(read_texts({early, family, late}, {"nodes.2.seed=3"}, true).hash, read_texts({family}, flags).hash);
    }
}

TEST(SetKey, ErrorsHaveTheirPlaceInTheFile) {
    const auto errors = [](const std::string& set) { return errors_in({repeaters, "{\"set\":\n" + set + '}'}); };
    EXPECT_EQ(errors(R"({"nodes.*.seed": 0.5})"),
              "2.json:2:2: set.nodes.*.seed: expected a whole number, 0 to 2^64 - 1, found 0.5");
    expect_part(errors(R"({"defaults.MemoryArray": {"fidelity": 2}})"),
                "2.json:2:27: set.defaults.MemoryArray.fidelity: expected a number");
    EXPECT_EQ(errors(R"({"nodes.9.seed": 1, "a=b": 1})"),
              "2.json:2:2: set.nodes.9.seed: there is no element 9: the list has 4\n"
              "2.json:2:21: set.a=b: expected a path, as in \"requests.0.memo_size\"");
    expect_part(errors("[]"), "2.json:1:2: set: expected an object of paths and values");
    expect_part(errors(R"({"stop_time": "1s", "stop_time": "2s"})"), "is repeated");
}

}  // namespace
}  // namespace herald::test::input
