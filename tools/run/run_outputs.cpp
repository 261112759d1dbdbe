#include "herald/tools/run/run_outputs.h"

#include <span>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/json/json_writer.h"
#include "herald/support/source.h"
#include "herald/tools/driver/profile.h"
#include "herald/tools/results/console.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/tables.h"
#include "herald/tools/run/summary.h"

namespace herald {
namespace {

/// Exactly, so that no span overlaps the next by a rounding error.
std::string in_microseconds(std::int64_t ns) { return fmt::format("{}.{:03}", ns / 1000, ns % 1000); }

/// Writes and finishes a file in the JSON trace event format, which Perfetto opens: a process for each rank.
void write_profile(std::span<const ThreadProfile> threads, OutputFile& file) {
    std::string text;
    JsonWriter json(text, JsonLayout::compact);
    json.begin_object().key("otherData").begin_object().member("version", HERALD_VERSION);
    json.member("stretch_windows", Profile::stretch_windows).member("stride", threads.front().stride).end();
    json.key("traceEvents").begin_list();
    // Perfetto takes an id of 0 for the system's idle task, and wants those of threads to differ across processes.
    std::size_t id = 0;
    std::size_t process = 0;
    const auto begin_event = [&](std::string_view type, std::string_view name) -> JsonWriter& {
        file.write(text);
        text.clear();
        json.break_line(0).begin_object();
        return json.member("ph", type).member("pid", process).member("tid", id).member("name", name);
    };
    const auto end_event = [&](std::string_view argument, const auto& value) {
        json.key("args").begin_object().member(argument, value).end().end();
    };
    for (const ThreadProfile& profile : threads) {
        ++id;
        if (profile.thread == 0) {
            process = id;
            begin_event("M", "process_name");
            end_event("name", fmt::format("rank {}", profile.rank));
        }
        begin_event("M", "thread_name");
        end_event("name", fmt::format("thread {}", profile.thread));
        for (const PhaseSpan& span : profile.spans) {
            begin_event("X", name_of_phase(span.phase)).key("ts").raw(in_microseconds(span.begin_ns));
            json.key("dur").raw(in_microseconds(span.end_ns - span.begin_ns));
            end_event("window", span.window);
        }
    }
    json.break_line(0).end().end();
    file.write(text + '\n');
    file.finish();
}

}  // namespace

void RunOutputs::open(const RunArguments& arguments, const Model& model) {
    existing_ = replace_if(arguments.force);
    for (const std::string& input : arguments.scenario.files) taken_.push_back({input, "one of the scenario's files"});
    for (const std::string& input : {arguments.options.assignment_file, arguments.options.cost_model_file}) {
        if (!input.empty()) taken_.push_back({input, "a file that the partition comes from"});
    }
    if (!arguments.server.key_file.empty()) {
        for (const std::string& key : {arguments.server.key_file, arguments.server.server_key_file}) {
            taken_.push_back({key, "a key"});
        }
    }
    if (arguments.out) folder.emplace(*arguments.out, model, arguments.deliveries, existing_);
    if (arguments.trace)
        trace.emplace(claim("--trace", *arguments.trace), existing_).write("time_s\tfrom\tto\tevent\n");
    if (arguments.profile) profile_.emplace(claim("--profile", *arguments.profile), existing_);
    if (arguments.record) {
        recording_.emplace(claim("--record", *arguments.record), existing_, StreamedFile::Content::indivisible);
        const auto write = [this](std::string_view bytes) { recording_->write(bytes); };
        recorder.emplace(model.states().value().formalism, write, max_source_bytes);
        streamed_.push_back(&*recording_);
    }
    if (trace) streamed_.push_back(&*trace);
    if (!folder || !arguments.deliveries) return;
    streamed_.push_back(folder->deliveries());
    if (trace) folder->deliveries()->take_room_from(*trace);
}

std::vector<std::string> RunOutputs::finish(const RunRecord& run, std::span<const ThreadProfile> threads, bool json) {
    std::vector<std::string> errors;
    const auto attempt = [&](bool wanted, const std::function<void()>& step) {
        try {
            if (wanted) step();
        } catch (const std::bad_alloc&) {
            errors.emplace_back("out of memory");
        } catch (const std::exception& error) {
            errors.emplace_back(error.what());
        }
    };
    if (recorder) recorder->finish();
    for (StreamedFile* file : streamed_) {
        file->flush();
        file->leave_room(0);
    }
    if (profile_) profile_->take_room_from(streamed_);
    attempt(folder.has_value(), [&] { folder->finish(run, streamed_); });
    const bool has_folder = folder && errors.empty();
    attempt(profile_.has_value(), [&] { write_profile(threads, *profile_); });

    std::string summary;
    attempt(true, [&] { summary = json ? summary_json(run) : run_table(run); });
    // Standard output and standard error may lead to the full disk too.
    constexpr std::size_t room_for_messages = 16'384;
    for (StreamedFile* file : streamed_) file->leave_room(summary.size() + room_for_messages);
    StreamedFile* const deliveries = folder ? folder->deliveries() : nullptr;
    attempt(has_folder && deliveries != nullptr && deliveries->failed(), [&] { deliveries->finish(); });
    attempt(trace.has_value(), [&] { trace->finish(); });
    attempt(recorder.has_value(), [&] { finish_recording(); });
    for (const std::string& doubt : run.scenario.model->doubts()) tell("warning", doubt);
    attempt(true, [&] { print_result(summary); });
    return errors;
}

void RunOutputs::finish_recording() {
    recording_->finish();
    if (recorder->stopped_early()) {
        tell("warning", fmt::format("the recording stops after {}, at its limit of 1 GiB",
                                    counted(recorder->windows(), "window")));
    }
}

std::string RunOutputs::claim(const std::string& flag, const std::string& path) {
    std::error_code unknown;
    const std::filesystem::path place =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, unknown), unknown);
    for (const Taken& other : taken_) {
        if (other.path == place || std::filesystem::equivalent(other.path, path, unknown)) {
            throw InputError(fmt::format("{} {}: that is {}", flag, printable(path), other.use));
        }
    }
    if (!place.empty()) taken_.push_back({place, "the file of " + flag});
    return path;
}

}  // namespace herald
