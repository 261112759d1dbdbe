#include <array>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/cli/command.h"
#include "herald/tools/cli/commands.h"
#include "herald/tools/report/html.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/tables.h"

namespace herald::page {
namespace {

struct Arguments {
    std::string path;
    std::string out;
    bool force = false;
    bool json = false;
};

std::filesystem::path place_of_page(const Arguments& arguments) {
    std::error_code unknown;
    std::filesystem::path page = arguments.out;
    if (page.empty()) {
        page = arguments.path;
        if (is_directory(page, unknown)) return page / "report.html";
        if (!is_regular_file(page, unknown))
            throw InputError(printable(arguments.path) + ": is a stream, so give --out");
        page.replace_extension(".html");
    }
    if (equivalent(page, arguments.path, unknown) || page.extension() == ".json" || page.extension() == ".csv") {
        throw InputError(printable(page.string()) + ": the page would take the place of a result; give another --out");
    }
    return page;
}

void make_report(const Arguments& arguments) {
    const SavedResults saved = read_results(arguments.path);
    for (const std::string& warning : saved.warnings) tell("warning", warning);
    const std::string html = html_of(saved.results);
    const std::string page = place_of_page(arguments).string();
    OutputFile file(page, replace_if(arguments.force));
    file.write(html);
    file.finish();

    std::array<Table, 1> shown{{{"results", {{"kind"}, {"path"}}}}};
    for (const Result& result : saved.results) shown[0].rows.push_back({std::string(result.kind), result.path});
    const std::array<NamedCell, 3> fields{
        {{"format", std::uint64_t{1}}, {"version", std::string(HERALD_VERSION)}, {"page", page}}};
    print_result(arguments.json ? to_json(fields, shown) : printable(page) + '\n');
}

}  // namespace
}  // namespace herald::page

void herald::add_report(Command& herald) {
    Command command = herald.subcommand("report", "Make one HTML page of a run, a sweep, a study or a benchmark");
    auto& arguments = command.keep<page::Arguments>();
    command.text("path", "DIR|FILE", arguments.path, "A result folder, a saved result, or a folder of those")
        .required()
        .not_empty();
    command.text("--out", "FILE", arguments.out, "The page; by default DIR/report.html, or FILE with .html")
        .not_empty();
    command.toggle("--force", arguments.force, "Replace an earlier page");
    command.json(arguments.json);
    command.on_run_alone("run it without mpirun", [&arguments] { page::make_report(arguments); });
}
