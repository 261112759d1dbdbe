#pragma once

#include <string>
#include <string_view>

#include "herald/tools/results/run_record.h"

/// The tables of a result folder.
namespace herald {

/// `text` as one field, quoted where it must be. Text that a spreadsheet would take for a formula gets a leading '.
std::string csv_text(std::string_view text);
/// A field that has been read, without the ' that `csv_text` puts before a formula.
std::string_view without_guard(std::string_view field);

std::string nodes_csv(const Topology& topology, const RunResult& result);
/// The quantum channels. Two names can be written alike, so each end also has its `id` of `nodes_csv`.
std::string links_csv(const Topology& topology);
std::string ranks_csv(const RunResult& result);

inline constexpr std::string_view deliveries_header = "request,time,fidelity,true_fidelity\n";
std::string delivery_row(const Delivery& delivery);

}  // namespace herald
