#include <fmt/core.h>

#include "herald/models/plugin/definition.h"
#include "herald/support/diagnostics.h"
#include "herald/tests/harness/shell.h"
#include "herald/tests/models/plugin/steered_runs.h"

namespace herald::test::steered {
namespace {

class Plugin : public InFolder {
  protected:
    void SetUp() override {
        InFolder::SetUp();
        write("net.json", project_file("examples/protocol/network.json"));
    }

    /// The text of a field's first value in what a command prints.
    std::string field(const std::string& command, const std::string& name) {
        const Finished run = shell(command + " --json");
        EXPECT_EQ(run.status, 0) << command << "\n" << run.err;
        const std::size_t start = run.out.find(':', run.out.find('"' + name + '"')) + 1;
        return run.out.substr(start, run.out.find_first_of(",}", start) - start);
    }

    void build_c(const std::string& name, const std::string& source) {
        write(name + ".c", source);
        const Finished build = shell("cc -shared -fPIC -o " + name + ".so " + name + ".c");
        ASSERT_EQ(build.status, 0) << build.err;
    }
};

/// One test, since the compiler takes most of its time.
TEST_F(Plugin, TheExampleBuildsWithTheHeaderAloneAndGivesOneAnswer) {
    const Finished build = shell(
        "c++ -std=c++20 -shared -fPIC -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror "
        "-I $examples/../models/plugin/include $examples/protocol/cutoff.cpp -o cutoff.so");
    ASSERT_EQ(build.status, 0) << build.err;
    const std::string plain = "herald run net.json --set requests.0.end_time=1.15s ";
    const std::string loaded = plain + "--plugin cutoff.so ";
    const std::string cutoff = loaded + "--set protocol=cutoff ";
    const std::string built_in = plain + "--set protocol=swap_asap ";

    const std::string digest = field(cutoff, "digest");
    const std::string built_in_digest = field(built_in, "digest");
    EXPECT_NE(digest, built_in_digest);
    EXPECT_EQ(field(cutoff + "--set protocols.cutoff.limit=10ms", "digest"), digest);
    EXPECT_EQ(field(cutoff + "--set protocols.cutoff.limit=1000s", "digest"), built_in_digest);
    EXPECT_EQ(field(loaded + "--set protocol=swap_asap --set protocols.cutoff.limit=1ms", "digest"), built_in_digest);
    EXPECT_EQ(field(cutoff + "--threads 3 --partition random --offload all --lookahead quantum", "digest"), digest);
    if (has_mpi()) {
        EXPECT_EQ(field(launcher(2) + cutoff + "--threads 2", "digest"), digest);
        EXPECT_EQ(field(launcher(3) + cutoff + "--sync neighbor --partition random", "digest"), digest);
        EXPECT_EQ(field(launcher(2) + built_in + "--sync relaxed --relax 8x", "digest"), built_in_digest);
    }

    const std::string hash = field(cutoff, "scenario_hash");
    EXPECT_NE(field("echo >> cutoff.so; " + cutoff, "scenario_hash"), hash);

    expect_bad_input(loaded,
                     "--plugin cutoff.so: the scenario chooses none of its protocols; add --set protocol=cutoff");
    expect_bad_input(loaded + "--set protocols.cutoff.limit=1ms", "chooses none");
    expect_bad_input(loaded + "--set protocol=nested", "chooses none");
    expect_bad_input(loaded + "--set protocol=cutof", R"(did you mean "cutoff"?)");
    expect_bad_input(cutoff + "--plugin ./cutoff.so", R"(already a protocol named "cutoff")");
    expect_bad_input(cutoff + "--set protocols.cutoff.limt=1ms", R"(no such parameter; it declares "limit")");
    expect_bad_input(cutoff + "--set protocols.cutoff.limit=1ns", "expected a time, 1000000 to 1e15 ps");
    expect_bad_input(cutoff + "--set protocols.cutoff=3", "expected an object");
    expect_bad_input("herald run $examples/qkd_link.json --plugin cutoff.so", "protocols are for repeaters");
    expect_bad_input("head -c 5000 cutoff.so > short.so; " + plain + "--plugin short.so", "cut short");
}

TEST_F(Plugin, AnythingElseIsBadInput) {
    const std::string run = "herald run net.json ";
    expect_bad_input(run + "--plugin absent.so", "absent.so: cannot be read");
    expect_bad_input(run + "--plugin net.json", "--plugin net.json: it is not a shared library");
    build_c("foreign", "int nothing;");
    expect_bad_input(run + "--plugin foreign.so", "it has no HERALD_PLUGIN");
    build_c("later", "unsigned herald_plugin(void* loader) { return 99; }");
    expect_bad_input(run + "--plugin later.so", "built with version 99 of <herald/protocol.h>");
    build_c("needy", "unsigned absent(void); unsigned herald_plugin(void* loader) { return absent(); }");
    expect_bad_input(run + "--plugin needy.so", "undefined symbol: absent");

    // No value in a scenario is taken for a path to code.
    expect_bad_input(run + "--set protocol=./later.so", R"(no protocol is named "./later.so")");
    expect_bad_input(run + "--set protocols.cutoff.limit=1ms", R"(no protocol is named "cutoff")");
    expect_bad_input(run + "--set protocols.swap_asap.limit=1ms", "it declares none");
}

/// Spelled out without the header, so that it fails if a change to that would break the plugins already built.
constexpr const char* first_version = R"(
    #include <stddef.h>
    #include <stdio.h>
    typedef struct { double number; long whole; } Value;
    typedef struct { const char* name; int type; Value value, low, high; } Setting;
    typedef struct { int side, partner; long other_half, since, born, expiry; } Facts;
    typedef struct { void** calls; _Bool failed; int position, links, memories; double target; long now, end; } Host;
    typedef struct { int kind; long pair; int fate, from; void* note; } Event;
    typedef struct { const char* name; Setting** settings; size_t count; void *create, *handle, *destroy; } Declaration;
    typedef struct Loader { void* fail; void (*add)(struct Loader*, Declaration*); } Loader;

    static void* create(Host* host) { return host; }
    static void destroy(void* self) {}
    static void handle(void* self, Host* host, Event* event) {
        Value* (*get)(Host*, const char*, int) = host->calls[1];
        long* (*pairs)(Host*, int, size_t*) = host->calls[2];
        Facts* (*facts)(Host*, long) = host->calls[4];
        _Bool (*swap)(Host*, long, long) = host->calls[6];
        if (event->kind == 0 && host->position == host->links) {
            fprintf(stderr, "%g %ld %d %g %ld\n", get(host, "bias", 0)->number, get(host, "depth", 1)->whole,
                    host->memories, host->target, host->end - host->now);
        }
        if (event->kind != 1) return;
        size_t count;
        long* mates = pairs(host, 1 - facts(host, event->pair)->side, &count);
        if (count > 0) swap(host, event->pair, *mates);
    }
    unsigned herald_plugin(Loader* loader) {
        Setting bias = {"bias", 0, {0.5}, {-1}, {1}}, depth = {"depth", 1, {0, 2}, {0, 1}, {0, 9}};
        Setting* settings[] = {&bias, &depth};
        Declaration declaration = {"old", settings, 2, create, handle, destroy};
        if (loader) loader->add(loader, &declaration);
        return 1;
    })";

TEST_F(Plugin, OfTheFirstVersionStillRuns) {
    build_c("old", first_version);
    const std::string old = "herald run net.json --plugin old.so --set protocol=old ";
    EXPECT_EQ(field(old, "digest"), field("herald run net.json --set protocol=swap_asap", "digest"));
    EXPECT_NE(shell(old).err.find("0.5 2 2 0.5 3000000000000\n"), std::string::npos);
    EXPECT_NE(shell(old + "--set protocols.old.bias=-0.25 --set protocols.old.depth=9").err.find("-0.25 9 "),
              std::string::npos);
    expect_bad_input(old + "--set protocols.old.depth=1.5", "expected a whole number, 1 to 9");
    expect_bad_input(old + "--set protocols.old.bias=-2", "expected a number, -1 to 1");
}

TEST_F(Plugin, ThatWasRebuiltIsNotTakenForTheOneInMemory) {
    build_c("old", first_version);
    const std::string path = shell("printf %s \"$PWD/old.so\"").out;
    EXPECT_EQ(plugins::load(path).at(0).name, "old");
    EXPECT_EQ(plugins::load(path).at(0).settings.size(), 2);
    EXPECT_THROW(plugins::expect_same_file(path, {path, "what another host has"}), std::runtime_error);
    build_c("old", std::string(first_version) + "int more;");
    EXPECT_THROW(plugins::load(path), InputError);
}

TEST(Tutorial, ShowsTheExampleAsItIs) {
    const std::string page = project_file("docs/tutorial.md");
    for (const std::string name : {"cutoff.cpp", "CMakeLists.txt"}) {
        const std::string text = project_file("examples/protocol/" + name);
        EXPECT_NE(page.find(fmt::format(" file={}\n{}```\n", name, text)), std::string::npos) << name;
        EXPECT_LT(std::ranges::count(text, '\n'), 100);
    }
}

}  // namespace
}  // namespace herald::test::steered
