#pragma once

#include <filesystem>
#include <string>

#include "herald/support/json/document.h"

namespace herald::page {

/// What a run's folder has beyond its checked `summary`, for `Result::tables`: the nodes, and if its version wrote
/// them, the links and the time series. Throws `InputError` for a file that is missing, damaged or of another run.
std::string read_run_tables(const std::filesystem::path& folder, Json summary);

}  // namespace herald::page
