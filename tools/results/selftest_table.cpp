#include "herald/tools/results/selftest_table.h"

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/driver/options.h"
#include "herald/tools/results/text.h"

namespace herald {

std::string selftest_table(const BackendUsed& backend, std::span<const qsm::SelftestRow> rows) {
    std::vector<std::vector<std::string>> cells;
    for (const qsm::SelftestRow& row : rows) {
        cells.push_back({std::string(row.check), std::string(name_of(row.formalism)), grouped(row.operations),
                         fmt::format("{:.1e}", row.largest_difference), row.passed() ? "passed" : "FAILED"});
    }
    const std::vector<TextColumn> columns{{"check", Align::left},
                                          {"formalism", Align::left},
                                          {"operations", Align::right},
                                          {"largest difference", Align::right},
                                          {"result", Align::left}};
    return fmt::format("{}\nback end  {} ({})\n", table_of(columns, cells), backend.name, printable(backend.reason));
}

}  // namespace herald
