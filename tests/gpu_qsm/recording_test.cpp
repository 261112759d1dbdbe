#include "herald/gpu_qsm/wire/recording.h"

#include <fstream>
#include <sstream>

#include <gtest/gtest.h>

#include "herald/gpu_qsm/global/server_core.h"
#include "herald/tests/gpu_qsm/harness.h"

namespace herald::qsm::test {
namespace {

/// Three windows in which two ranks measure the halves of a pair.
struct RecordedRun {
    explicit RecordedRun(std::uint64_t most_bytes) {
        Catalog catalog;
        const PreparationId pair = catalog.add(werner(0.9));
        const CircuitId measure = catalog.add(Circuit(1).measure(0));
        Cluster cluster(catalog, Formalism::density_matrix, {{0, 1}, 2});
        const auto append = [&](std::string_view bytes) { file += bytes; };
        Recorder recorder(Formalism::density_matrix, append, most_bytes);
        cluster.server.record_to(recorder);
        Clock clock;
        for (std::uint64_t k = 0; k < 3; ++k) {
            cluster.workers[0].set(clock(), pair, {q(0, k), q(1, k)});
            for (const std::uint32_t site : {0, 1}) cluster.workers[site].run(clock(), measure, {q(site, k)});
            cluster.settle();
            cluster.next_window();
        }
        recorder.finish();
        stopped_early = recorder.stopped_early();
    }

    std::string file;
    bool stopped_early = false;
};

TEST(RecordedRequests, GiveTheSameOutcomesAgainAndHoldNoToken) {
    const RecordedRun run(1'000'000);
    const Recording recording = Recording::parse(run.file);
    ASSERT_EQ(recording.windows.size(), 3U);
    ServerCore server(recording.formalism, make_cpu_backend());
    for (const Recording::Window& window : recording.windows) {
        EXPECT_EQ(token_of(window.requests.at(1)), RunToken{});
        server.serve(window.requests);
        EXPECT_EQ(server.outcome_digest(), window.outcome_digest);
    }
    EXPECT_NE(server.outcome_digest(), 0U);
}

// Release 0.1.0 made the file, of a chain of three routers with idle noise.
TEST(RecordedRequests, OfTheFirstFormatStillReplay) {
    std::ostringstream file;
    file << std::ifstream(HERALD_SOURCE_DIR "/tests/data/format1.rec", std::ios::binary).rdbuf();
    const std::string bytes = file.str();
    const Recording recording = Recording::parse(bytes);
    ASSERT_EQ(recording.windows.size(), 20U);
    ServerCore server(recording.formalism, make_cpu_backend());
    for (const Recording::Window& window : recording.windows) {
        server.serve(window.requests);
        EXPECT_EQ(server.outcome_digest(), window.outcome_digest);
    }
    EXPECT_EQ(server.counters().operations, 43U);
}

TEST(RecordedRequests, StopAtTheLimitAndAreStillWhole) {
    const std::size_t whole = RecordedRun(1'000'000).file.size();
    EXPECT_FALSE(RecordedRun(whole).stopped_early);
    const RecordedRun run(whole - 1);
    EXPECT_TRUE(run.stopped_early);
    EXPECT_EQ(Recording::parse(run.file).windows.size(), 2U);
}

TEST(RecordedRequests, AreRefusedIfCutOrDamagedAnywhere) {
    const std::string file = RecordedRun(1'000'000).file;
    for (std::size_t place = 0; place < file.size(); ++place) {
        EXPECT_THROW(Recording::parse(std::string_view(file).substr(0, place)), Error) << place;
        std::string damaged = file;
        damaged[place] ^= 0x10;
        EXPECT_THROW(Recording::parse(damaged), Error) << place;
    }
}

}  // namespace
}  // namespace herald::qsm::test
