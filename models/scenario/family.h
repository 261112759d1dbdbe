#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "herald/models/scenario/fields.h"
#include "herald/models/scenario/model.h"
#include "herald/support/json/findings.h"
#include "herald/support/source.h"

namespace herald {

/// A merged scenario on its way to becoming a model.
struct Reading {
    const Document& document;
    Fields top;
    Findings& findings;
    /// Reads the file that a text value names, beside the scenario file that has the value. Throws `InputError`.
    std::function<Source(Json path)> open;
    std::span<const std::string> plugins;  ///< See `ReadOptions`.
};

/// A kind of network that a scenario can describe. Each is listed in read_scenario.cpp.
struct Family {
    std::string_view node_type;  ///< A scenario with a node of this type belongs to the family.
    const Section* keys;         ///< Of the top level. The scenario has been checked against them before `read`.
    /// Adds what else is wrong to the findings, calls `throw_errors`, and then builds the model.
    std::unique_ptr<Model> (*read)(const Reading& reading);
};

}  // namespace herald
