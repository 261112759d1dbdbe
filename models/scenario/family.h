#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "herald/models/scenario/fields.h"
#include "herald/models/scenario/model.h"
#include "herald/support/json/findings.h"
#include "herald/support/source.h"

namespace herald {

/// What a family needs to turn a merged scenario into a model.
struct Reading {
    const Document& document;
    Fields top;
    Findings& findings;
    /// Reads the file that a text value names, beside the scenario file that has the value. Throws `InputError`.
    std::function<Source(Json path)> open;
    std::span<const std::string> plugins;  ///< See `ReadOptions`.
};

/// A kind of network that a scenario can describe. Each has one line in models/families.cpp.
struct Family {
    std::string_view node_type;  ///< A scenario with a node of this type belongs to the family.
    const Section* keys;         ///< Of the top level. The scenario has been checked against them before `read`.
    /// Adds what else is wrong to the findings, calls `throw_errors`, and then builds the model.
    std::unique_ptr<Model> (*read)(const Reading& reading);
    /// Checks the plugin at `path` against the file that rank 0 has read. It is null if the family takes no plugins.
    void (*check_plugin)(const std::string& path, const Source& file) = nullptr;
};

/// Returns all families. The first takes every scenario that no other claims, and reports what is wrong with it.
/// It is defined in models/families.cpp, above the families, so that this folder includes none of them.
std::vector<Family> families();

}  // namespace herald
