#include "herald/tests/harness/shell.h"
#include "qkd_support.h"

namespace herald::qkd {
namespace {

class RandomNetwork {
  public:
    explicit RandomNetwork(std::uint64_t seed) : random_(seed), nodes_(2 + random_.below(6)) {}

    std::string text() {
        for (std::uint64_t node = 0; node < nodes_; ++node) add_node(node);
        for (std::uint64_t node = 1; node < nodes_; ++node) add_channel(node, random_.below(node));
        add_channel(0, nodes_ - 1);
        for (int request = 0; request < 3; ++request) add_request();
        const int key_size = pick({1, 64, 100});
        return fmt::format(
            R"({{"stop_time": "12ms", "protocol": {{"block_size": 1024, "key_size": {}, "pool_size": {}}},
            "templates": {{{}}}, "nodes": [{}], "qchannels": [{}], "cchannels": [{}], "key_requests": [{}]}})",
            key_size, pick({3, 100}), templates_, terminals_, fibres_, lines_, requests_);
    }

  private:
    template <class T>
    T pick(std::initializer_list<T> options) {
        return options.begin()[random_.below(options.size())];
    }

    static void add(std::string& list, const std::string& entry) { list += (list.empty() ? "" : ",\n") + entry; }

    void add_node(std::uint64_t node) {
        std::string detectors;
        for (int bit = 0; bit < 2; ++bit) {
            const double dark = pick({0.0, 100.0, 2e4});
            const double efficiency = pick({0.9, 0.8});
            add(detectors, fmt::format(R"({{"dark_count": {}, "efficiency": {}, "time_resolution": {}}})", dark,
                                       efficiency, random_.chance(0.1) ? pick({3e4, 3e8}) : 150));
        }
        add(templates_, fmt::format(R"("t{}": {{"QSDetector": {{"detectors": [{}]}}}})", node, detectors));
        add(terminals_, fmt::format(R"({{"name": "n{0}", "type": "QKDNode", "template": "t{0}", "group": {1}}})", node,
                                    random_.below(3)));
        for (std::uint64_t other = 0; other < nodes_; ++other) {
            if (other == node) continue;
            add(lines_, fmt::format(R"({{"source": "n{}", "destination": "n{}", "delay": "{}us"}})", node, other,
                                    pick({25.0, 50.0, 100.0, 333.3})));
        }
    }

    void add_channel(std::uint64_t from, std::uint64_t to) {
        if (random_.chance(0.5)) std::swap(from, to);
        const double metres = pick({0.0, 5e3, 2e4, 2e4, random_.chance(0.3) ? 1.5e5 : 1e4});
        const double frequency = pick({8e7, 3.3e7, 1e8});
        const double fidelity = pick({1.0, 0.99});
        add(fibres_, fmt::format(R"({{"source": "n{}", "destination": "n{}", "distance": {}, "attenuation": 2e-4,
            "LightSource": {{"frequency": {}}}, "polarization_fidelity": {}, "intercepted_share": {}}})",
                                 from, to, metres, frequency, fidelity, pick({0.0, 0.0, 0.02})));
    }

    void add_request() {
        const std::uint64_t initiator = random_.below(nodes_);
        const std::uint64_t responder = (initiator + 1 + random_.below(nodes_ - 1)) % nodes_;
        const int window = pick({1, 20});
        add(requests_, fmt::format(R"({{"initiator": "n{}", "responder": "n{}", "window": {}, "start_time": "{}ms"}})",
                                   initiator, responder, window, random_.below(5)));
    }

    Random random_;
    std::uint64_t nodes_;
    std::string templates_, terminals_, fibres_, lines_, requests_;
};

TEST(QkdOneAnswer, OnAnyThreadsAndPartition) {
    double delivered = 0;
    for (std::uint64_t seed = 0; seed < 12; ++seed) {
        SCOPED_TRACE(seed);
        const std::string text = RandomNetwork(seed).text();
        RunOptions options;
        options.seed = seed;
        const Ran alone(text, {}, options);
        delivered += alone.request("delivered");
        for (const PartitionMethod method : {PartitionMethod::metis, PartitionMethod::random, PartitionMethod::file}) {
            options.threads = method == PartitionMethod::file ? 3 : 2;
            options.partition = method;
            const Ran shared(text, {}, options);
            EXPECT_EQ(shared.result.digest, alone.result.digest);
            EXPECT_TRUE(shared.tables[0].rows == alone.tables[0].rows);
            EXPECT_TRUE(shared.tables[1].rows == alone.tables[1].rows);
        }
    }
    EXPECT_GT(delivered, 100);
}

TEST(QkdOneAnswer, UnderAnyLookahead) {
    const Ran wide(two_terminals(), {"stop_time=30ms"});
    const Ran narrow(
        two_terminals(),
        {"stop_time=30ms", R"(nodes.2={"name": "c", "type": "QKDNode"})", R"(nodes.3={"name": "d", "type": "QKDNode"})",
         R"(qchannels.1={"source": "c", "destination": "d", "distance": 1e5, "attenuation": 2e-4})",
         R"(cconnections=[{"node1": "c", "node2": "d", "delay": 1}])"});
    EXPECT_EQ(narrow.result.lookahead, picosecond);
    EXPECT_TRUE(narrow.tables[0].rows[0] == wide.tables[0].rows[0]);
    EXPECT_EQ(narrow.model().statistics().senders.at(0).secret.hash,
              wide.model().statistics().senders.at(0).secret.hash);
}

TEST(QkdOneAnswer, TheSeedChangesTheKeys) {
    RunOptions options;
    options.seed = 1;
    const Ran one(two_terminals(), {"stop_time=30ms"});
    const Ran other(two_terminals(), {"stop_time=30ms"}, options);
    EXPECT_NE(one.result.digest, other.result.digest);
    EXPECT_NE(one.model().statistics().senders.at(0).secret.hash, other.model().statistics().senders.at(0).secret.hash);
}

using QkdCommand = test::InFolder;

TEST_F(QkdCommand, GivesOneAnswerOnRanks) {
    if (!has_mpi()) GTEST_SKIP() << "this build has no MPI";
    for (const auto& [ranks, sync] : {std::pair{2U, "window"}, {3U, "window"}, {3U, "neighbor"}}) {
        write("net.json", RandomNetwork(100 + ranks).text());
        const test::Finished run = shell(fmt::format(
            "set -e; herald run net.json --force --out one | grep ^digest >one.txt\n"
            "{} herald run net.json --partition random --threads {} --sync {} --force --out many | grep ^digest | "
            "diff one.txt -\n"
            "diff one/sessions.csv many/sessions.csv; diff one/key_requests.csv many/key_requests.csv",
            launcher(ranks), 4 - ranks, sync));
        EXPECT_EQ(run.status, 0) << run.out << run.err;
    }
}

TEST_F(QkdCommand, LateMessagesCostNoPhotonsAndNoAgreement) {
    if (!has_mpi()) GTEST_SKIP() << "this build has no MPI";
    const std::string run = R"(herald run "$examples/qkd_link.json" --set stop_time=60ms --set classical_delay=100us \
        --set defaults.QSDetector.detectors.0.dark_count=1e4 --set 'key_requests=[{"initiator": "bob", "responder": "alice"}]')";
    const test::Finished sifted =
        shell(fmt::format("set -e; {0} --out exact >exact.txt; {1} {0} --partition block --sync relaxed --relax 0.5ms "
                          "--out late >late.txt\n"
                          "tail -q -n 1 exact/sessions.csv late/sessions.csv | cut -d, -f7",
                          run, launcher(2)));
    ASSERT_EQ(sifted.status, 0) << sifted.err;
    EXPECT_NE(read("late.txt").find("late messages "), std::string::npos);
    EXPECT_EQ(read("late.txt").find("late messages 0"), std::string::npos);
    EXPECT_NEAR(std::stod(sifted.out.substr(sifted.out.find('\n'))) / std::stod(sifted.out), 1, 0.05);
}

TEST_F(QkdCommand, RunsTheExamplesWithoutRemarks) {
    const test::Finished run = shell(R"(set -e; herald check "$examples/qkd_link.json"
        herald run "$examples/qkd_link.json" --json; herald check "$examples/qkd_relays.json")");
    EXPECT_EQ(run.status, 0);
    EXPECT_EQ(run.err, "");
    for (const char* text : {"2 nodes, 1 session, 0 requests", "5 nodes, 4 sessions, 2 requests", R"("sessions": [)",
                             R"("sender": "alice")", R"("receiver": "bob")", R"("sifted_bits")", R"("qber")",
                             R"("keys")", R"("secret_bits")"}) {
        EXPECT_NE(run.out.find(text), std::string::npos) << text;
    }
    expect_bad_input(R"(herald run "$examples/qkd_link.json" --set qchannels=[])", "nothing to simulate");
}

TEST(QkdTrace, NamesEveryStep) {
    const test::Outcome outcome = test::run(
        two_terminals(),
        {"stop_time=5ms", "classical_delay=20us", "protocol.block_size=4096", "qchannels.0.intercepted_share=0.05",
         R"(key_requests=[{"initiator": "bob", "responder": "alice"}])"},
        {}, true);
    for (const std::string type : {"frame starts", "photons", "detections", "matches", "sample", "estimate",
                                   "questions", "parities", "check", "verdict"}) {
        EXPECT_NE(outcome.trace.find(type + ": session 0"), std::string::npos) << type;
    }
    for (const std::string type : {"want", "grant", "padded", "receipt"}) {
        EXPECT_NE(outcome.trace.find(type + ": request 0"), std::string::npos) << type;
    }
}

}  // namespace
}  // namespace herald::qkd
