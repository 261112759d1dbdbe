#pragma once

#include <span>

#include "herald/tools/driver/profile.h"
#include "herald/tools/results/output_file.h"

namespace herald {

/// Writes and finishes a file in the JSON trace event format, which Perfetto opens: a process for each rank.
void write_profile(std::span<const ThreadProfile> threads, OutputFile& file);

}  // namespace herald
