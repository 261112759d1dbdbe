#include <set>

#include "qkd_support.h"

namespace herald::qkd {
namespace {

/// a -> b <- c -> d, with the fewest keys between b and c, and a long fibre from a to d.
constexpr const char* relays = R"({"stop_time": "100ms", "classical_delay": "100us",
  "protocol": {"block_size": 4096, "key_size": 128},
  "nodes": [{"name": "a", "type": "QKDNode"}, {"name": "b", "type": "QKDNode"},
            {"name": "c", "type": "QKDNode"}, {"name": "d", "type": "QKDNode"}],
  "qchannels": [{"source": "a", "destination": "b", "distance": 20e3, "attenuation": 2e-4},
                {"source": "c", "destination": "b", "distance": 40e3, "attenuation": 2e-4},
                {"source": "c", "destination": "d", "distance": 20e3, "attenuation": 2e-4},
                {"source": "a", "destination": "d", "distance": 60e3, "attenuation": 2e-4}],
  "key_requests": [{"initiator": "a", "responder": "d"}]})";

std::vector<Words> cut_keys(const Bits& bits, std::size_t size) {
    std::vector<Words> keys;
    for (std::size_t from = 0; from + size <= bits.size(); from += size) {
        const Bits key = bits.slice(from, size);
        keys.emplace_back(key.words().begin(), key.words().end());
    }
    return keys;
}

TEST(Relays, DeliverAtThePaceOfTheSlowestHop) {
    const Ran ran(relays);
    EXPECT_EQ(ran.request("hops"), 3);
    EXPECT_GT(ran.request("delivered"), 250);
    EXPECT_LE(ran.request("delivered"), ran.session("spent_keys", 1));
    // At most one block's keys are still on their way.
    EXPECT_NEAR(ran.request("delivered"), ran.session("keys", 1), 32);
    EXPECT_DOUBLE_EQ(ran.request("throughput"), ran.request("delivered") / 0.1);
    EXPECT_LE(ran.session("spent_keys", 0), ran.request("delivered") + 256);
    EXPECT_EQ(ran.session("spent_keys", 3), 0);
}

TEST(Relays, ShareAHopFairlyBothWaysAndUseNoPadTwice) {
    for (const std::size_t size : {100, 128}) {
        const Ran ran(relays, {R"(key_requests.1={"initiator": "d", "responder": "a"})",
                               R"(key_requests.2={"initiator": "c", "responder": "b"})",
                               fmt::format("protocol.key_size={}", size)});
        const Statistics& statistics = ran.model().statistics();
        std::set<Words> delivered;
        for (std::uint32_t request = 0; request < 3; ++request) {
            EXPECT_NEAR(ran.request("delivered", request), ran.session("keys", 1) / 3, 16);
            const Bits& keys = statistics.initiators.at(request).keys.kept;
            EXPECT_EQ(keys.size(), ran.request("delivered", request) * static_cast<double>(size));
            EXPECT_TRUE(keys == statistics.responders.at(request).keys.kept);
            for (const Words& key : cut_keys(keys, size)) EXPECT_TRUE(delivered.insert(key).second);
        }
        for (std::uint32_t session = 0; session < 3; ++session) {
            const std::vector<Words> made = cut_keys(statistics.senders.at(session).secret.kept, size);
            std::set<Words> unused(made.begin(), made.end());
            for (const auto* ends : {&statistics.senders, &statistics.receivers}) {
                const std::vector<Words> pads = cut_keys(ends->at(session).pads.kept, size);
                EXPECT_GE(pads.size(), ran.request("delivered", 0) - 16);
                for (const Words& pad : pads) EXPECT_EQ(unused.erase(pad), 1);
            }
        }
    }
}

TEST(Relays, ServeALateRequestFromBoundedPools) {
    const Ran ran(relays, {R"(key_requests.0={"initiator": "a", "responder": "d", "start_time": "80ms", "keys": 40})",
                           "protocol.pool_size=50"});
    EXPECT_EQ(ran.request("delivered"), 40);
    // Three hops, and one round trip to ask for pads against the photons.
    EXPECT_EQ(ran.request("finish_time"), 80.5e9);
    for (std::size_t session = 0; session < 3; ++session) {
        EXPECT_EQ(ran.session("spent_keys", session), 40);
        EXPECT_EQ(ran.session("pooled_keys", session), 50);
        EXPECT_EQ(ran.session("discarded_keys", session), ran.session("keys", session) - 90);
    }
}

TEST(Relays, FollowAGivenPathAndStarveBehindAnEavesdropper) {
    EXPECT_EQ(Ran(relays, {"qchannels.1.intercepted_share=1"}).request("delivered"), 0);
    const Ran around(relays, {"qchannels.1.intercepted_share=1", R"(key_requests.0.path=["a", "d"])"});
    EXPECT_EQ(around.request("hops"), 1);
    EXPECT_GT(around.request("delivered"), 50);
}

}  // namespace
}  // namespace herald::qkd
