#include <sstream>

#include <gtest/gtest.h>

#include "herald/models/scenario/read_scenario.h"
#include "herald/tests/harness/runs.h"

namespace herald {
namespace {

/// Whether a line of `page` names the column and states its unit. A name that ends in "_s" states its own.
bool documents(const std::string& page, const Column& column) {
    std::string unit = column.unit.ends_with("/s") ? "a second" : column.unit;
    if (unit == "s" && column.name.ends_with("_s")) unit.clear();
    std::istringstream lines(page);
    for (std::string line; std::getline(lines, line);) {
        if (line.find('`' + column.name + '`') == std::string::npos) continue;
        if (unit.empty() || line.find(' ' + unit) != std::string::npos) return true;
    }
    return false;
}

void expect_documented(const std::vector<Table>& tables, const std::string& path) {
    const std::string page = test::project_file(path);
    for (const Table& table : tables) {
        for (const Column& column : table.columns) {
            EXPECT_TRUE(column.name.empty() || documents(page, column))
                << path << " lacks " << table.name << '.' << column.name << ", or its unit " << column.unit;
            const std::string& weight = column.total.weight;
            EXPECT_TRUE(weight.empty() || std::ranges::count(table.columns, weight, &Column::name) == 1)
                << column.name << " is weighted by an unknown column";
        }
    }
}

TEST(ResultColumns, AreAllInTheManualWithTheirUnits) {
    for (const auto& [example, page] :
         {std::pair("examples/chain.json", "docs/command.md"), std::pair("examples/qkd_relays.json", "docs/qkd.md"),
          std::pair("examples/switch.json", "docs/switch.md")}) {
        const Scenario scenario = read_scenario(std::vector<Source>{{example, test::project_file(example)}}, {});
        expect_documented(scenario.model->tables(), page);
        expect_documented(scenario.model->details(), "docs/report.md");
    }
}

}  // namespace
}  // namespace herald
