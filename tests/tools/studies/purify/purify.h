#pragma once

#include <nlohmann/json.hpp>

#include "herald/tests/harness/shell.h"

namespace herald::test {

class Purify : public InFolder {
  protected:
    nlohmann::json study(const std::string& arguments) {
        const Finished run = shell("herald purify --json " + arguments);
        EXPECT_EQ(run.status, 0) << arguments << "\n" << run.err;
        return nlohmann::json::parse(run.out);
    }

    /// In `gates`, each # stands for a side, and then the pairs from `kept` on are measured.
    void write_circuit(const std::string& name, unsigned pairs, const std::string& gates, unsigned kept = 1) {
        const std::string size = "[" + std::to_string(pairs) + "];\n";
        std::string text = "OPENQASM 2.0;\nqreg a" + size + "qreg b" + size + "creg c" + size;
        for (const char side : {'a', 'b'}) {
            std::string own = gates;
            for (unsigned pair = kept; pair < pairs; ++pair)
                own += "measure #[" + std::to_string(pair) + "] -> c[0];\n";
            std::ranges::replace(own, '#', side);
            text += own;
        }
        write(name, text);
    }

    /// Two rounds of CX around a ring, so that every pair is live at once.
    static std::string ring(unsigned pairs) {
        std::string gates;
        for (unsigned k = 0; k < 2 * pairs; ++k) {
            gates += "cx #[" + std::to_string(k % pairs) + "],#[" + std::to_string((k + 1) % pairs) + "];\n";
        }
        return gates;
    }
};

}  // namespace herald::test
