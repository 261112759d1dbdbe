#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace herald {

/// A result file that appears whole or not at all: it is written under another name, and renamed by `finish`.
/// A device or a pipe is written directly. Every failure throws, with the file's name and the cause.
class OutputFile {
  public:
    enum class Existing : bool { refuse, replace };
    /// Whoever the umask allows, or from the first moment only the owner.
    enum class Readers : bool { usual, owner };

    /// Throws `InputError` if the file cannot be made, or exists and may not be replaced.
    OutputFile(std::filesystem::path path, Existing existing, Readers readers = Readers::usual);
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    ~OutputFile();

    void write(std::string_view text);
    void finish();

  private:
    [[noreturn]] void fail() const;

    std::filesystem::path path_;
    std::filesystem::path draft_;  ///< Empty where there is nothing to rename or remove.
    std::FILE* file_ = nullptr;
};

/// Writes to standard output, and throws if that fails.
void print_result(std::string_view text);

}  // namespace herald
