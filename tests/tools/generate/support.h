#pragma once

#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "herald/models/repeater/model.h"
#include "herald/models/scenario/read_scenario.h"
#include "herald/support/diagnostics.h"

namespace herald::generate {

/// The scenario must read without a warning or a note, other than those that follow from its links' lengths, its
/// formalism and its delays.
inline repeater::Network network_of(const std::string& text) {
    Scenario scenario = read_scenario(std::vector<Source>{{"generated.json", text}}, {});
    std::erase_if(scenario.warnings, [](const std::string& line) {
        return line.find("will probably deliver nothing") != std::string::npos ||
               line.find(" m; if another unit") != std::string::npos;
    });
    std::erase_if(scenario.notes, [](const std::string& line) {
        return line.find("routers negotiate each attempt") != std::string::npos ||
               line.find("only makes memories expire") != std::string::npos;
    });
    EXPECT_EQ(scenario.notes, std::vector<std::string>{});
    EXPECT_EQ(scenario.warnings, std::vector<std::string>{});
    return dynamic_cast<const repeater::RepeaterModel&>(*scenario.model).network();
}

template <class Action>
void expect_refusal(const Action& action, const std::string& message) {
    try {
        action();
        ADD_FAILURE() << "no error with: " << message;
    } catch (const InputError& error) {
        EXPECT_NE(std::string(error.what()).find(message), std::string::npos) << error.what();
    }
}

}  // namespace herald::generate
