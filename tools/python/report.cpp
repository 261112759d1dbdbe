#include "herald/tools/python/call.h"
#include "herald/tools/report/html.h"

namespace herald::python {

void declare_report(Command& command, Call& call, CallResult& answer) {
    auto& path = command.keep<std::string>();
    command.text("path", "DIR|FILE", path, "").not_empty();
    command.on_run([&](Transport& /*transport*/) {
        const page::SavedResults saved = page::read_results(path);
        for (const std::string& warning : saved.warnings) call.warn(warning);
        answer.packed["html"] = page::html_of(saved.results);
    });
}

}  // namespace herald::python
