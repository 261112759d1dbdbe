#include "herald/tools/python/job.h"
#include "herald/tools/report/html.h"

namespace herald::python {

void declare_report(Command& command, Job& job, Answer& answer) {
    auto& path = command.keep<std::string>();
    command.text("path", "DIR|FILE", path, "").not_empty();
    command.on_run([&](Transport& /*transport*/) {
        const page::Reading reading = page::read_results(path);
        for (const std::string& warning : reading.warnings) job.warn(warning);
        answer.packed["html"] = page::html_of(reading.results);
    });
}

}  // namespace herald::python
