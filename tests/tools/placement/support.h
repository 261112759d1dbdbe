#pragma once

#include <string>

#include <fmt/core.h>

#include "herald/models/scenario/read_scenario.h"
#include "herald/tests/harness/runs.h"

namespace herald::placement {

inline std::unique_ptr<Model> model_of(const std::string& scenario, const test::Overrides& overrides = {}) {
    return read_scenario(std::vector<Source>{{"test.json", scenario}}, overrides).model;
}

/// One entry of `requests`, between routers r<from> and r<to>, with times in milliseconds.
inline std::string request(unsigned from, unsigned to, unsigned memories, double start, double end,
                           double fidelity = 0.01) {
    return fmt::format(R"({{"initiator": "r{}", "responder": "r{}", "memo_size": {}, "start_time": "{}ms",
                            "end_time": "{}ms", "fidelity": {}}})",
                       from, to, memories, start, end, fidelity);
}

inline std::string requests(const std::vector<std::string>& entries) {
    std::string list;
    for (const std::string& entry : entries) list += (list.empty() ? "" : ", ") + entry;
    return "requests=[" + list + "]";
}

}  // namespace herald::placement
