#pragma once

#include <string>

#include "herald/tests/harness/runs.h"
#include "herald/tests/harness/shell.h"
#include "herald/tools/report/html.h"

namespace herald::page {

/// Shell words for a short run of each family.
inline const std::string short_chain = "$examples/chain.json --set requests.0.end_time=1.02s --set stop_time=1.03s";
inline const std::string short_qkd = "$examples/qkd_relays.json --set stop_time=70ms";
inline const std::string short_switch = "$examples/switch.json --set stop_time=200ms";

class Folders : public test::InFolder {
  protected:
    /// Every command must succeed. Returns what they print.
    std::string succeed(const std::string& commands) {
        const test::Finished run = shell("set -e\n" + commands);
        EXPECT_EQ(run.status, 0) << commands << "\n" << run.err;
        return run.out;
    }
};

class Pages : public Folders {
  protected:
    void SetUp() override {
        Folders::SetUp();
        if (!library().empty()) return;
        const test::Finished run = shell("herald horizon --steps 9 --json >h.json; herald report h.json");
        EXPECT_EQ(run.status, 1);
        EXPECT_NE(run.err.find("libjs-chart.js"), std::string::npos) << run.err;
        GTEST_SKIP() << "built without Chart.js";
    }
};

inline bool contains(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

}  // namespace herald::page
