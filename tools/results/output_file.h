#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace herald {

/// A result file that appears whole or not at all: it is written under another name, and renamed by `finish` once it is
/// on the disk. If another has taken a name that may not be replaced by then, it becomes NAME.PID, and `finish` throws.
/// A device or a pipe is written directly. Every failure throws, with the file's name and the cause.
class OutputFile {
  public:
    enum class Existing : bool { refuse, replace };
    /// Whoever the umask allows, or from the first moment only the owner.
    enum class Readers : bool { any, owner };

    /// Throws `InputError` if the file cannot be made, or exists and may not be replaced.
    OutputFile(std::filesystem::path path, Existing existing, Readers readers = Readers::any);
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    ~OutputFile();

    void write(std::string_view text);
    /// Puts all on the disk. Files that belong together do this before any finishes, so that a full disk replaces none.
    void flush();
    /// Flushes the file and gives it its name. A file that is destroyed before this leaves nothing behind.
    void finish();
    /// Has `finish` name the file NAME.partial, so that it neither passes for a whole one nor replaces that.
    void mark_partial();

  private:
    [[nodiscard]] std::filesystem::path spare_name() const;
    void drop_draft();
    [[noreturn]] void fail() const;

    std::filesystem::path path_;
    Existing existing_;
    std::filesystem::path target_;  ///< Where the links from `path_` lead.
    std::filesystem::path draft_;   ///< Empty where there is nothing to rename or remove.
    std::FILE* file_ = nullptr;
    bool is_whole_ = false;  ///< Whether nothing was written since `flush`.
};

/// What `--force` means for a file that exists.
inline OutputFile::Existing replace_if(bool force) {
    return force ? OutputFile::Existing::replace : OutputFile::Existing::refuse;
}

/// Writes to standard output, and throws if that fails.
void print_result(std::string_view text);

}  // namespace herald
