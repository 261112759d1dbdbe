#pragma once

#include <string>
#include <vector>

#include "herald/protocol.h"
#include "herald/support/source.h"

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

/// Returns the protocols that need no plugin. They are declared through the same interface as a plugin's.
std::vector<Definition> built_in_definitions();

/// Loads the shared library at `path` for the rest of the process, and gives its protocols. Any thread may call this.
/// Throws `InputError`, also if the file has changed since it was loaded, for the old code would go on running.
std::vector<Definition> load(const std::string& path);

/// Throws `std::runtime_error` unless this rank has at `path` what rank 0 has read there.
void expect_same_file(const std::string& path, const Source& first_ranks);

}  // namespace herald::plugins
