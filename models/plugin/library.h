#pragma once

#include <string>
#include <vector>

#include "herald/support/source.h"

namespace herald::plugins {

struct Definition;

/// Loads the shared library at `path` for the rest of the process, and gives its protocols. Any thread may call this.
/// Throws `InputError`, also if the file has changed since it was loaded, for the old code would go on running.
std::vector<Definition> load(const std::string& path);

/// Throws `std::runtime_error` unless this rank has at `path` what rank 0 has read there.
void expect_same_file(const std::string& path, const Source& first_ranks);

}  // namespace herald::plugins
