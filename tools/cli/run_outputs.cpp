#include "herald/tools/cli/run_outputs.h"

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/source.h"
#include "herald/tools/cli/console.h"
#include "herald/tools/results/json.h"
#include "herald/tools/results/profile_file.h"
#include "herald/tools/results/run_table.h"
#include "herald/tools/results/text.h"

namespace herald {

void RunOutputs::open(const RunArguments& arguments, const Model& model) {
    existing_ = arguments.force ? OutputFile::Existing::replace : OutputFile::Existing::refuse;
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
    if (arguments.trace) open_file(trace, "--trace", *arguments.trace).write("time_s\tfrom\tto\tevent\n");
    if (arguments.profile) open_file(profile_, "--profile", *arguments.profile);
    if (!arguments.record) return;
    OutputFile& file = open_file(recording_, "--record", *arguments.record);
    const auto write = [&file](std::string_view bytes) { file.write(bytes); };
    recorder.emplace(model.states().value().formalism, write, max_source_bytes);
}

void RunOutputs::finish(const RunRecord& run, std::span<const ThreadProfile> threads, bool json) {
    std::exception_ptr failure;
    const auto attempt = [&](bool wanted, const std::function<void()>& step) {
        try {
            if (wanted) step();
        } catch (const std::exception& error) {
            if (failure) tell("error", error.what());
            if (!failure) failure = std::current_exception();
        }
    };
    attempt(folder.has_value(), [&] { folder->finish(run); });
    attempt(trace.has_value(), [&] { trace->finish(); });
    attempt(profile_.has_value(), [&] { write_profile(threads, *profile_); });
    attempt(recorder.has_value(), [&] { finish_recording(); });
    attempt(true, [&] { print_result(json ? summary_json(run) : run_table(run)); });
    if (failure) std::rethrow_exception(failure);
}

void RunOutputs::finish_recording() {
    recorder->finish();
    recording_->finish();
    if (recorder->stopped_early()) {
        tell("warning", fmt::format("the recording stops after {}, at its limit of 1 GiB",
                                    counted(recorder->windows(), "window")));
    }
}

OutputFile& RunOutputs::open_file(std::optional<OutputFile>& file, const std::string& flag, const std::string& path) {
    std::error_code unknown;
    const std::filesystem::path place =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, unknown), unknown);
    for (const Taken& other : taken_) {
        if (other.path == place || std::filesystem::equivalent(other.path, path, unknown)) {
            throw InputError(fmt::format("{} {}: that is {}", flag, printable(path), other.use));
        }
    }
    if (!place.empty()) taken_.push_back({place, "the file of " + flag});
    return file.emplace(path, existing_);
}

}  // namespace herald
