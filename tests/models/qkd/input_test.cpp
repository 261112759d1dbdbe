#include "herald/models/qkd/input/keys.h"
#include "herald/support/diagnostics.h"
#include "qkd_support.h"

namespace herald::qkd {
namespace {

constexpr const char* bare = R"({"stop_time": 1e12,
  "nodes": [{"name": "a", "type": "QKDNode"}, {"name": "b", "type": "QKDNode"}, {"name": "c", "type": "QKDNode"}],
  "qchannels": [{"source": "a", "destination": "b", "distance": 3000, "attenuation": 1e-5}],
  "cchannels": [{"source": "a", "destination": "b", "delay": 1e9}, {"source": "b", "destination": "a"}]})";

Network network_of(const Overrides& overrides) {
    return dynamic_cast<const QkdModel&>(*read_text(bare, overrides).model).network();
}

void expect_in(const std::string& text, const std::string& part) {
    EXPECT_NE(text.find(part), std::string::npos) << "no \"" << part << "\" in: " << text;
}

void expect_error(const Overrides& overrides, const std::string& part) {
    try {
        read_text(bare, overrides);
        ADD_FAILURE() << "no error says: " << part;
    } catch (const InputError& error) {
        expect_in(error.what(), part);
    }
}

TEST(QkdInput, HasSequencesDefaults) {
    const Network network = network_of({});
    const Session& session = network.sessions.at(0);
    EXPECT_EQ(network.protocol.key_size, 512);
    EXPECT_EQ(session.source.frequency, 8e7);
    EXPECT_EQ(session.source.mean_photons, 0.1);
    EXPECT_EQ(session.source.phase_error, 0);
    EXPECT_EQ(session.polarization_fidelity, 1);
    EXPECT_EQ(session.detectors[1].efficiency, 0.9);
    EXPECT_EQ(session.detectors[1].dead_time.ps, 40'000);
    EXPECT_EQ(session.detectors[1].resolution.ps, 150);
    EXPECT_EQ(session.photon_delay.ps, 15'000'000);
    EXPECT_EQ(session.to_receiver.ps, 1'000'000'000);
    EXPECT_EQ(session.to_sender.ps, 5'000'000);
}

TEST(QkdInput, LaysChannelOverTemplateOverDefaults) {
    const Network network = network_of(
        {R"(defaults.LightSource={"frequency": 1, "mean_photon_num": 1, "phase_error": 0.5})",
         R"(templates.t={"LightSource": {"frequency": 2, "mean_photon_num": 2}, "QSDetector": {"detectors": [{}, {"dark_count": 7}]}})",
         "nodes.0.template=t", "qchannels.0.LightSource.frequency=3",
         R"(qchannels.1={"source": "b", "destination": "a", "distance": 1, "attenuation": 0})"});
    const Session& there = network.sessions.at(0);
    const Session& back = network.sessions.at(1);
    EXPECT_EQ(there.source.frequency, 3);
    EXPECT_EQ(there.source.mean_photons, 2);
    EXPECT_EQ(there.source.phase_error, 0.5);
    EXPECT_EQ(there.detectors[1].dark_count, 0);
    EXPECT_EQ(back.source.frequency, 1);
    EXPECT_EQ(back.detectors[0].dark_count, 0);
    EXPECT_EQ(back.detectors[1].dark_count, 7);
}

TEST(QkdInput, SaysWhatIsWrong) {
    expect_error({"stop_time=null"}, R"(the key "stop_time" is missing)");
    expect_error({"stop_time=Infinity"}, "expected a time");
    expect_error({"cchannels.0.destination=c"},
                 R"(test.json:3:17: qchannels[0]: the session needs a classical channel from "a" to "b")");
    expect_error({"cchannels.1.destination=c"}, R"(a classical channel from "b" to "a")");
    expect_error({"nodes.2.type=QuantumRouter"}, R"("QuantumRouter" cannot be mixed with "QKDNode")");
    expect_error({"nodes.2.name=a"}, "another node has the name");
    expect_error({"nodes.0.template=none"}, R"("none")");
    expect_error({"qchannels.0.destination=a"}, "to itself");
    expect_error({"qchannels.0.intercepted_share=2"}, "0 to 1");
    expect_error({both_detectors(R"("time_resolution": "2ms")")}, "over 1 ms");
    expect_error({"protocol.block_size=512"}, "1024 to 1048576");
    expect_error({R"(qconnections=[{"node1": "a", "node2": "b"}])"}, R"(under "qchannels")");
    expect_error({R"(requests=[{"initiator": "a"}])"}, R"(under "key_requests")");

    const std::string request = R"(key_requests=[{"initiator": "a", "responder": "b"}])";
    expect_error({request, sifting_only}, "relays need secret keys");
    expect_error({request, "key_requests.0.responder=a"}, "also the responder");
    expect_error({request, "key_requests.0.responder=c"}, R"(no chain of quantum channels joins "a" and "c")");
    expect_error({request, R"(key_requests.0.path=["a", "c", "b"])"}, R"(no quantum channel joins "a" and "c")");
    expect_error({request, R"(key_requests.0.path=["a", "b", "a", "b"])"}, "on the path twice");
    expect_error({request, R"(key_requests.0.path=["b", "a"])"}, "must begin with the initiator");
    expect_error({request, "key_requests.0.path=[]"}, "must begin with the initiator");
}

TEST(QkdInput, RemarksOnWhatWillNotWork) {
    // The way back has no length of its own, and 1 km is too short beside this fibre.
    expect_in(read_text(bare, {}).warnings.at(0), "taken as 1 km, beside 3 km");
    const auto read_sound = [](std::vector<std::string> overrides) {
        overrides.emplace_back("cchannels.1.distance=3km");
        return read_text(bare, overrides);
    };
    const Scenario plain = read_sound({R"(nodes.2.type=" qkdnode")"});
    EXPECT_TRUE(plain.warnings.empty() && plain.notes.empty());
    expect_in(read_sound({both_detectors(R"("time_resolution": "13ns")")}).warnings.at(0), "the wrong pulse");
    expect_in(read_sound({both_detectors(R"("count_rate": 1e5)")}).warnings.at(0), "tend to alternate");
    const std::string request = R"(key_requests=[{"initiator": "a", "responder": "b"}])";
    expect_in(read_sound({request, "protocol.pool_size=8"}).warnings.at(0), "raise protocol.pool_size");
    expect_in(read_sound({"stop_time=1ms"}).notes.at(0), "no secret bits");
    expect_in(read_sound({"qchannels.0.frequency=1e6"}).warnings.at(0), "LightSource");
    expect_in(read_sound({sifting_only, "protocol.pool_size=1"}).warnings.at(0), "post_processing is false");
    expect_in(read_sound({R"(cconnections=[{"node1": "a", "node2": "c"}])"}).warnings.at(0), "no quantum channel");
}

TEST(QkdInput, DemandIsTheDetectionsToExpect) {
    const Ran ran(bare, {"stop_time=50ms", sifting_only});
    const LoadEstimate estimate = ran.model().load_estimate();
    ASSERT_EQ(estimate.traffic.size(), ran.model().topology().channels.size());
    EXPECT_NEAR(estimate.traffic[0] / (ran.session("detections") / ran.session("pulses") * 8e7), 1, 0.05);
    EXPECT_DOUBLE_EQ(estimate.load[0] + estimate.load[1], estimate.traffic[0]);
    EXPECT_EQ(estimate.load[2], 0);
}

TEST(QkdManual, HasExactlyTheDeclaredTables) {
    const std::string page = test::project_file("docs/qkd.md") + '\n';
    const std::array sections{&key::scenario_section, &key::node_section,    &key::qchannel_section,
                              &key::template_section, &key::source_section,  &key::qs_detector_section,
                              &key::protocol_section, &key::request_section, &key::detector_section};
    for (const Section* section : sections) {
        const std::string table = markdown_table(*section);
        EXPECT_NE(page.find(table + '\n'), std::string::npos) << section->title << " should read:\n" << table;
    }
    std::size_t tables = 0;
    for (std::size_t at = 0; (at = page.find("\n| Key |", at + 1)) != std::string::npos;) ++tables;
    EXPECT_EQ(tables, sections.size());
}

}  // namespace
}  // namespace herald::qkd
