#include "herald/tools/results/profile_file.h"

#include <fmt/core.h>

namespace herald {
namespace {

/// Exactly, so that no span overlaps the next by a rounding error.
std::string in_microseconds(std::int64_t ns) { return fmt::format("{}.{:03}", ns / 1000, ns % 1000); }

}  // namespace

void write_profile(std::span<const ThreadProfile> threads, OutputFile& file) {
    file.write(fmt::format(R"({{"otherData":{{"version":"{}","stretch_windows":{},"stride":{}}},"traceEvents":[)",
                           HERALD_VERSION, Profile::stretch_windows, threads.front().stride));
    // Perfetto takes an id of 0 for the system's idle task, and wants those of threads to differ across processes.
    std::size_t id = 0;
    std::size_t process = 0;
    for (const ThreadProfile& profile : threads) {
        ++id;
        if (profile.thread == 0) process = id;
        const std::string place = fmt::format(R"("pid":{},"tid":{})", process, id);
        const auto give_name = [&](std::string_view part, std::string_view noun, std::uint32_t number) {
            return fmt::format(R"({{"ph":"M",{},"name":"{}_name","args":{{"name":"{} {}"}}}})", place, part, noun,
                               number);
        };
        file.write(id == 1 ? "\n" : ",\n");
        if (profile.thread == 0) file.write(give_name("process", "rank", profile.rank) + ",\n");
        file.write(give_name("thread", "thread", profile.thread));
        for (const Span& span : profile.spans) {
            file.write(",\n");
            file.write(fmt::format(R"({{"ph":"X",{},"name":"{}","ts":{},"dur":{},"args":{{"window":{}}}}})", place,
                                   name_of_phase(span.phase), in_microseconds(span.begin_ns),
                                   in_microseconds(span.end_ns - span.begin_ns), span.window));
        }
    }
    file.write("\n]}\n");
    file.finish();
}

}  // namespace herald
