#pragma once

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
    /// Completes the files and prints the summary. If one output fails, the others are still written before this
    /// throws.
    void finish(const RunRecord& run, std::span<const ThreadProfile> threads, bool json);

    std::optional<ResultFolder> folder;
    std::optional<OutputFile> trace;
    std::optional<qsm::Recorder> recorder;

  private:
    struct Taken {
        std::filesystem::path path;
        std::string use;
    };

    void finish_recording();
    OutputFile& open_file(std::optional<OutputFile>& file, const std::string& flag, const std::string& path);

    std::optional<OutputFile> profile_;
    std::optional<OutputFile> recording_;
    OutputFile::Existing existing_ = OutputFile::Existing::refuse;
    std::vector<Taken> taken_;
};

}  // namespace herald
