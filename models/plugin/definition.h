#pragma once

#include <string>
#include <vector>

#include "herald/protocol.h"

/// Herald's side of <herald/protocol.h>.
namespace herald::plugins {

namespace binary = protocol::binary;

/// A parameter of a protocol, with its value.
struct Setting {
    std::string name;
    binary::Type type{};
    binary::Value value;
    binary::Value low;
    binary::Value high;
};

/// A protocol that a scenario can choose. Its code stays loaded until the process ends.
struct Definition {
    std::string name;
    std::vector<Setting> settings;  ///< At their defaults, until a scenario has been read into them.
    decltype(binary::Declaration::create) create = nullptr;
    decltype(binary::Declaration::handle) handle = nullptr;
    decltype(binary::Declaration::destroy) destroy = nullptr;
};

/// What a plugin declares: at least one protocol. Throws `InputError` if it is for another version, or is not sound.
std::vector<Definition> definitions_of(binary::Entry entry);

std::vector<Definition> built_in_definitions();

}  // namespace herald::plugins
