#pragma once

#include <string>
#include <vector>

#include <gmock/gmock.h>

#include "herald/models/repeater/model.h"
#include "herald/models/scenario/read_scenario.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {

using Texts = std::vector<std::string>;

/// Routers a, b and c in a line. The link a-b has the declared station s, and b-c has a midway one.
inline constexpr const char* chain = R"({
"classical_delay": 1e9,
"nodes": [
  {"name": "a", "type": "QuantumRouter"},
  {"name": "s", "type": "BSMNode"},
  {"name": "b", "type": "QuantumRouter"},
  {"name": "c", "type": "QuantumRouter"}],
"qchannels": [
  {"source": "a", "destination": "s", "distance": 1000, "attenuation": 0.0002},
  {"source": "b", "destination": "s", "distance": 50000, "attenuation": 0.0002}],
"qconnections": [{"node1": "b", "node2": "c", "distance": 3001, "attenuation": 0}]
})";

inline constexpr const char* one_request = R"({"requests": [
  {"initiator": "a", "responder": "c", "start_time": "1s", "end_time": "2s", "memo_size": 5, "fidelity": 0.6}]})";

struct Scenario : herald::Scenario {
    Network network = dynamic_cast<const RepeaterModel&>(*model).network();
};

/// Reads `texts` as the files 1.json, 2.json and so on.
inline Scenario read(const Texts& texts, const Texts& overrides = {}) {
    std::vector<Source> files;
    for (const std::string& text : texts) files.push_back({std::to_string(files.size() + 1) + ".json", text});
    return {read_scenario(files, overrides)};
}

/// The network of `chain` and `one_request`, changed by `overrides`.
inline Network chain_with(const Texts& overrides) { return read({chain, one_request}, overrides).network; }

/// Empty if `texts` can be read.
inline std::string errors_of(const Texts& texts, const Texts& overrides = {}) {
    try {
        read(texts, overrides);
    } catch (const InputError& error) {
        return error.what();
    }
    return {};
}

}  // namespace herald::repeater
