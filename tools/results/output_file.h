#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace herald {

class StreamedFile;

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
    /// If the disk is full from now on, those of `lesser` that are on the same disk are shortened to make room, the
    /// first of them first. They must outlive this file's writes.
    void take_room_from(std::span<StreamedFile* const> lesser) { lesser_.assign(lesser.begin(), lesser.end()); }

  private:
    friend class StreamedFile;

    void write_through(std::string_view text);
    [[nodiscard]] bool make_room() const;
    [[nodiscard]] std::filesystem::path spare_name() const;
    void drop_draft();
    [[noreturn]] void fail() const;

    std::filesystem::path path_;
    Existing existing_;
    std::filesystem::path target_;  ///< Where the links from `path_` lead.
    std::filesystem::path draft_;   ///< Empty where there is nothing to rename or remove.
    int descriptor_ = -1;
    std::string buffer_;
    std::uint64_t size_ = 0;  ///< The bytes that the system has taken.
    bool is_whole_ = false;   ///< Whether nothing was written since `flush`.
    std::vector<StreamedFile*> lesser_;
};

/// A result file that grows while the work goes on, such as a trace. A failure to write it does not throw at once, so
/// that the caller can stop in good order and save its other results.
class StreamedFile {
  public:
    /// Whether the file's first lines are of use without the rest.
    enum class Content : bool { lines, indivisible };

    /// Throws as `OutputFile` does.
    StreamedFile(std::filesystem::path path, OutputFile::Existing existing, Content content = Content::lines)
        : file_(std::move(path), existing), content_(content) {}

    /// These work as those of `OutputFile`, but the first two do nothing once the file has failed.
    void write(std::string_view text);
    void flush();
    void mark_partial();
    /// `lesser` must be written by the same thread as this file.
    void take_room_from(StreamedFile& lesser) { file_.lesser_ = {&lesser}; }

    /// Whether a part of the file has been lost. Any thread may ask.
    [[nodiscard]] bool failed() const { return error_.load(std::memory_order_relaxed) != 0; }

    /// If the file failed on a full disk, this frees at least `bytes` there, as far as it has them.
    void leave_room(std::uint64_t bytes);

    /// Gives the file its name. If it has failed, its whole lines are kept as NAME.partial, and then this throws a
    /// `std::system_error` that says why it failed and what is left.
    void finish();

  private:
    friend class OutputFile;

    /// Removes at least `bytes` from the end, and then any part of a line. Returns whether the file became shorter.
    bool shorten(std::uint64_t bytes);

    OutputFile file_;
    Content content_;
    std::atomic<int> error_ = 0;  ///< The `errno` of the first failure.
    bool is_partial_ = false;
};

/// What `--force` means for a file that exists.
inline OutputFile::Existing replace_if(bool force) {
    return force ? OutputFile::Existing::replace : OutputFile::Existing::refuse;
}

/// Writes to standard output, and throws if that fails.
void print_result(std::string_view text);

}  // namespace herald
