#pragma once

#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "herald/models/scenario/read_scenario.h"
#include "herald/support/diagnostics.h"

namespace herald::test::input {

using Texts = std::vector<std::string>;

inline constexpr const char* repeaters = R"({"classical_delay": "1ms",
"nodes": [{"name": "a", "type": "QuantumRouter"}, {"name": "b", "type": "QuantumRouter"},
  {"name": "c", "type": "QuantumRouter"}, {"name": "s", "type": "BSMNode"}],
"qchannels": [{"source": "a", "destination": "s", "distance": 1000, "attenuation": 0},
  {"source": "b", "destination": "s", "distance": 1000, "attenuation": 0}],
"qconnections": [{"node1": "b", "node2": "c", "distance": 1000, "attenuation": 0}]})";

inline constexpr const char* terminals = R"({"classical_delay": "1ms", "stop_time": "1s",
"nodes": [{"name": "a", "type": "QKDNode"}, {"name": "b", "type": "QKDNode"}, {"name": "c", "type": "QKDNode"}],
"qchannels": [{"source": "a", "destination": "b", "distance": 1000, "attenuation": 0},
  {"source": "b", "destination": "c", "distance": 1000, "attenuation": 0}]})";

inline constexpr const char* star = R"({"stop_time": "1s",
"nodes": [{"name": "a", "type": "QuantumRouter"}, {"name": "b", "type": "QuantumRouter"},
  {"name": "c", "type": "QuantumRouter"}, {"name": "s", "type": "EntanglementSwitch"}],
"qchannels": [{"source": "a", "destination": "s", "distance": 1000, "attenuation": 0},
  {"source": "b", "destination": "s", "distance": 1000, "attenuation": 0}],
"flows": [{"initiator": "a", "responder": "b", "rate": 1}]})";

/// One scenario of each family. Each has the nodes a, b and c first, and two `qchannels`.
inline const Texts each_family{repeaters, terminals, star};

/// Reads `texts` as the files 1.json, 2.json and so on.
inline Scenario read_texts(const Texts& texts, const Texts& overrides = {}, bool strict = false) {
    std::vector<Source> files;
    for (const std::string& text : texts) files.push_back({std::to_string(files.size() + 1) + ".json", text});
    return read_scenario(files, overrides, {.strict = strict});
}

/// Empty if `texts` can be read.
inline std::string errors_in(const Texts& texts, const Texts& overrides = {}, bool strict = false) {
    try {
        read_texts(texts, overrides, strict);
    } catch (const InputError& error) {
        return error.what();
    }
    return {};
}

inline std::string as_lines(const Texts& lines) {
    std::string text;
    for (const std::string& line : lines) text += (text.empty() ? "" : "\n") + line;
    return text;
}

inline void expect_part(const std::string& text, const std::string& part) {
    EXPECT_NE(text.find(part), std::string::npos) << "expected " << part << " in:\n" << text;
}

inline std::string repeated(const std::string& text, std::size_t times) {
    std::string all;
    for (std::size_t i = 0; i < times; ++i) all += text;
    return all;
}

}  // namespace herald::test::input
