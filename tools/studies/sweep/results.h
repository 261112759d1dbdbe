#pragma once

#include "herald/tools/studies/sweep/book.h"
#include "herald/tools/studies/sweep/sweep.h"

/// A sweep's tables and summary. But for `timing`, they depend on nothing else than which runs have finished.
namespace herald::sweep {

inline constexpr int folder_format = 1;
/// Stands near the start of a summary.
inline constexpr std::string_view kind_field = R"("kind": "sweep")";

/// All but `values`, `stopped` and `reused`. `warnings` are the reader's, and those about the runs follow them.
Results results_of(const Setup& setup, const Book& book, std::vector<std::string> warnings);

Table empty_values(const Grid& grid);
/// The rows of that table, which may be too many to hold.
void list_values(const Book& book, const std::function<void(const std::vector<Cell>&)>& take);

}  // namespace herald::sweep
