#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "herald/gpu_qsm/wire/recording.h"
#include "herald/tools/driver/profile.h"
#include "herald/tools/run/result_folder.h"
#include "herald/tools/run/run.h"

namespace herald {

/// The files of a run, which rank 0 alone has open. Each is there if it was asked for.
class RunOutputs {
  public:
    /// Makes the files that `arguments` asks for. Throws `InputError` for a file that cannot be written, or that the
    /// run reads or writes under another flag.
    void open(const RunArguments& arguments, const Model& model);
    /// Whether a file that is written during the run has failed, so that the run should stop. It is quick.
    [[nodiscard]] bool failed() const { return std::ranges::any_of(streamed_, &StreamedFile::failed); }
    /// Completes the files, and prints the doubts and the summary. Returns a message for each output that failed, which
    /// costs no other. On a full disk the streamed files give up their ends for the summary and the tables.
    std::vector<std::string> finish(const RunRecord& run, std::span<const ThreadProfile> threads, bool json);

    std::optional<ResultFolder> folder;
    std::optional<StreamedFile> trace;
    std::optional<qsm::Recorder> recorder;

  private:
    struct Taken {
        std::filesystem::path path;
        std::string use;
    };

    void finish_recording();
    /// Returns `path`. Throws `InputError` if the run uses that file already.
    std::string claim(const std::string& flag, const std::string& path);

    std::optional<OutputFile> profile_;
    std::optional<StreamedFile> recording_;
    std::vector<StreamedFile*> streamed_;  ///< The recording, the trace and the deliveries, as far as they are open.
    OutputFile::Existing existing_ = OutputFile::Existing::refuse;
    std::vector<Taken> taken_;
};

}  // namespace herald
