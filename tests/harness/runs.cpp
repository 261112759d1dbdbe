#include "herald/tests/harness/runs.h"

#include <cstdlib>
#include <cstring>
#include <set>

#include <fmt/format.h>

#include "herald/models/repeater/model.h"
#include "herald/models/scenario/read_scenario.h"
#include "herald/support/source.h"

namespace herald::test {
namespace {

using Entries = std::vector<std::string>;

class NetworkMaker {
  public:
    NetworkMaker(std::uint64_t seed, Wildness wildness) : random_(seed), wildness_(wildness) {}

    std::string make() {
        const auto routers = between(2, 7);
        // A coarse step makes many events fall on one instant.
        step_ = pick({1'000'000L, 10'000'000L, 1L});
        for (std::int64_t router = 0; router < routers; ++router) add_router(router, routers);
        for (std::int64_t router = 1; router < routers; ++router) {
            add_link(router, random_.chance(0.75) ? router - 1 : between(0, router - 1));
        }
        if (routers > 3 && random_.chance(0.3)) add_link(0, routers - 1);
        for (auto count = wildness_.extreme ? between(-2, 3) : 0; count > 0; --count) {
            const auto one = between(1, routers - 1);
            add_link(one, between(0, one - 1));
        }
        for (auto count = between(1, 4); count > 0; --count) add_request(routers);

        std::string extra;
        if (random_.chance(0.25)) {
            extra =
                fmt::format(R"("stop_time": {}, "applications": [{{"type": "random_requests", "retry_delay": "1ms",
                "lead_time": ["100us", "{}us"], "duration": ["{}us", "{}us"], "memo_size": [1, 4], "fidelity": [0.5, 0.9]}}],)",
                            instant(8000, 20'000) / brevity(), 2000 / brevity(), 1000 / brevity(), 5000 / brevity());
        }
        if (wildness_.circuits) extra += fmt::format(R"("purification": "{}",)", protocol());
        const char* formalism = wildness_.damping ? pick({"ket_vector", "density_matrix"})
                                                  : pick({"ket_vector", "density_matrix", "bell_diagonal"});
        return fmt::format(R"({{"formalism": "{}", {} "templates": {{{}}}, "nodes": [{}], "qchannels": [{}],
                               "cchannels": [{}], "requests": [{}]}})",
                           formalism, extra, fmt::join(templates_, ",\n"), fmt::join(nodes_, ",\n"),
                           fmt::join(fibres_, ",\n"), fmt::join(channels_, ",\n"), fmt::join(requests_, ",\n"));
    }

  private:
    std::int64_t between(std::int64_t low, std::int64_t high) {
        return low + static_cast<std::int64_t>(random_.below(high - low + 1));
    }

    template <class T>
    T pick(std::initializer_list<T> options) {
        return options.begin()[random_.below(options.size())];
    }

    std::int64_t instant(std::int64_t low_us, std::int64_t high_us) {
        return between(low_us * 1'000'000 / step_, high_us * 1'000'000 / step_) * step_;
    }

    [[nodiscard]] std::int64_t brevity() const { return wildness_.brief ? 4 : 1; }

    double quality(double worst) { return wildness_.noiseless ? 1 : pick({1.0, worst, (1 + worst) / 2}); }

    const char* protocol() {
        if (wildness_.damping && random_.chance(0.3)) return HERALD_SOURCE_DIR "/tests/harness/tilted.qasm";
        const char* const file = HERALD_SOURCE_DIR "/examples/bit_and_phase.qasm";
        return pick({"bbpssw", "dejmps", "double-selection", "expedient", "stringent", file});
    }

    void add_channel(const std::string& from, const std::string& to) {
        auto delay = random_.chance(0.15) ? instant(10, 300) : instant(10, 40);
        if (wildness_.extreme && random_.chance(0.03)) delay = pick({0, 1, 2, 1'000'000});
        channels_.push_back(fmt::format(R"({{"source": "{}", "destination": "{}", "delay": {}}})", from, to, delay));
    }

    void add_router(std::int64_t router, std::int64_t routers) {
        std::string errors = pick({"", R"(, "decoherence_errors": [0.1, 0.2, 0.7])"});
        if (wildness_.circuits) errors += pick({"", R"(, "t2": 0.3)"});
        if (wildness_.damping) errors += pick({"", R"(, "t1": 0.2)", R"(, "t1": 0.2)"});
        const double coherence = pick({-1.0, 0.05, 0.5, 0.5});
        double lifetime = random_.chance(0.03) ? 2e-5 : pick({0.0005, 0.001, 0.003, 0.01});
        if (wildness_.circuits) lifetime *= 6;  // Protocols of several stages take longer.
        const double fidelity = wildness_.circuits ? pick({0.88, 0.93}) : quality(0.88);
        const double efficiency = pick({1.0, 0.8});
        const double frequency = pick({8e7, 2e4, 5e3});
        const double success = pick({1.0, 1.0, 0.7});
        const double degradation = quality(0.97);
        templates_.push_back(fmt::format(
            R"("r{}": {{"MemoryArray": {{"fidelity": {}, "efficiency": {}, "frequency": {}, "coherence_time": {},
                "cutoff_ratio": {} {}}}, "EntanglementSwapping": {{"swapping_success_prob": {}, "swapping_degradation": {}}}}})",
            router, fidelity, efficiency, frequency, coherence, lifetime / std::abs(coherence),
            wildness_.noiseless ? "" : errors, success, degradation));
        const auto memories = between(8, 24);
        const double gate = quality(0.98);
        const double measurement = quality(0.98);
        nodes_.push_back(fmt::format(R"({{"name": "r{0}", "type": "QuantumRouter", "template": "r{0}", "memo_size": {1},
                                          "gate_fidelity": {2}, "measurement_fidelity": {3}}})",
                                     router, memories, gate, measurement));
        for (std::int64_t other = 0; other < routers; ++other) {
            if (other != router) add_channel(fmt::format("r{}", router), fmt::format("r{}", other));
        }
    }

    void add_link(std::int64_t one, std::int64_t other) {
        if (wildness_.extreme && !linked_.emplace(std::minmax(one, other)).second) return;
        const std::string name = fmt::format("b{}_{}", one, other);
        const bool single_atom = random_.chance(0.5);
        const double dark = wildness_.dark && !wildness_.noiseless ? pick({0.0, 0.0, 1e6}) : 0;
        const double count_rate = pick({2.5e7, 1e11});
        templates_.push_back(fmt::format(
            R"("{0}": {{"encoding_type": "{1}", "{2}": {{"detectors": [{{"dark_count": {3}, "count_rate": {4},
                "time_resolution": 10000}}, {{"dark_count": {3}, "count_rate": {4}}}]}}}})",
            name, single_atom ? "single_atom" : "single_heralded", single_atom ? "SingleAtomBSM" : "SingleHeraldedBSM",
            dark, count_rate));
        nodes_.push_back(fmt::format(R"({{"name": "{0}", "type": "BSMNode", "template": "{0}"}})", name));
        for (const std::int64_t router : {one, other}) {
            const int metres = wildness_.extreme && random_.chance(0.05) ? 0 : pick({200, 1000, 1000, 20'000});
            fibres_.push_back(
                fmt::format(R"({{"source": "r{}", "destination": "{}", "distance": {}, "attenuation": 2e-5}})", router,
                            name, metres));
            add_channel(name, fmt::format("r{}", router));
        }
    }

    void add_request(std::int64_t routers) {
        const auto initiator = between(0, routers - 1);
        const auto responder = (initiator + between(1, routers - 1)) % routers;
        // Often a request starts just as the one before it ends.
        const auto start = last_end_ > 0 && random_.chance(0.4) ? last_end_ : instant(1000, 1000 + 4000 / brevity());
        last_end_ = start + instant(1000, 12'000) * (wildness_.circuits ? 2 : 1) / brevity();
        const auto memories = wildness_.circuits ? between(3, 7) : between(1, 6);
        requests_.push_back(fmt::format(R"({{"initiator": "r{}", "responder": "r{}", "start_time": {}, "end_time": {},
                                             "memo_size": {}, "fidelity": {}}})",
                                        initiator, responder, start, last_end_, memories, pick({0.5, 0.8, 0.9, 0.95})));
    }

    Random random_;
    Wildness wildness_;
    std::int64_t step_ = 1;
    std::int64_t last_end_ = 0;
    std::set<std::pair<std::int64_t, std::int64_t>> linked_;
    Entries templates_, nodes_, fibres_, channels_, requests_;
};

}  // namespace

std::string ideal_chain(unsigned routers) {
    Entries nodes;
    Entries stations;
    Entries fibres;
    for (unsigned i = 0; i < routers; ++i) {
        nodes.push_back(fmt::format(R"({{"name": "r{}", "type": "QuantumRouter", "memo_size": 20}})", i));
        if (i == 0) continue;
        stations.push_back(fmt::format(R"({{"name": "b{}", "type": "BSMNode"}})", i));
        for (const unsigned end : {i - 1, i}) {
            fibres.push_back(fmt::format(
                R"({{"source": "r{}", "destination": "b{}", "distance": 1000, "attenuation": 0}})", end, i));
        }
    }
    return fmt::format(R"({{"classical_delay": "100us", "nodes": [{0}, {1}], "qchannels": [{2}],
        "defaults": {{"MemoryArray": {{"fidelity": 1}}, "EntanglementSwapping": {{"swapping_degradation": 1}},
                      "SingleAtomBSM": {{"detectors": [{4}, {4}]}}, "SingleHeraldedBSM": {{"detectors": [{4}, {4}]}}}},
        "requests": [{{"initiator": "r0", "responder": "r{3}", "start_time": "1s", "end_time": "1.1s", "memo_size": 10,
                       "fidelity": 0.01}}]}})",
                       fmt::join(nodes, ",\n"), fmt::join(stations, ",\n"), fmt::join(fibres, ",\n"), routers - 1,
                       R"({"efficiency": 1, "count_rate": 1e11})");
}

std::string random_network(std::uint64_t seed, Wildness wildness) { return NetworkMaker(seed, wildness).make(); }

std::shared_ptr<Model> read_model(const std::string& scenario, const Overrides& overrides) {
    const std::vector<Source> sources{{"test.json", scenario}};
    return read_scenario(sources, overrides).model;
}

Outcome run(const std::string& scenario, const Overrides& overrides, const RunOptions& options, bool trace) {
    return run(read_model(scenario, overrides), options, trace);
}

Outcome run(std::shared_ptr<Model> model, const RunOptions& options, bool trace) {
    Outcome outcome;
    Listeners listeners;
    listeners.delivery_line = [](const Delivery& delivery) {
        return std::string(reinterpret_cast<const char*>(&delivery), sizeof delivery);
    };
    listeners.deliveries = [&](std::string_view bytes) {
        std::memcpy(static_cast<void*>(&outcome.deliveries.emplace_back()), bytes.data(), bytes.size());
    };
    if (trace) listeners.trace = [&](std::string_view line) { outcome.trace += line; };
    outcome.model = std::move(model);
    static_cast<RunResult&>(outcome) = simulate(*outcome.model, options, *single_rank(), listeners);
    if (const auto* repeaters = dynamic_cast<const repeater::RepeaterModel*>(outcome.model.get())) {
        outcome.requests = repeaters->requests();
    }
    return outcome;
}

std::uint64_t setting(const char* name, std::uint64_t usual) {
    const char* asked = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
    return asked == nullptr ? usual : std::stoull(asked);
}

std::string project_file(const std::string& path) { return read_source(HERALD_SOURCE_DIR "/" + path).bytes; }

}  // namespace herald::test
