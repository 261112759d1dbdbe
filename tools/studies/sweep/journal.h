#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace herald::sweep {

/// Returns a hash of `text`, as 16 hexadecimal digits.
std::string fingerprint(std::string_view text);

/// A file of JSON records that only grows, a line each with a checksum. However its writer ends, the records that
/// were added before can be read. It is locked while it is open, and the lock ends with the process.
class JournalFile {
  public:
    /// Makes the file if need be. Throws `InputError` if it cannot, or if another has it open.
    explicit JournalFile(std::filesystem::path path);
    JournalFile(const JournalFile&) = delete;
    JournalFile& operator=(const JournalFile&) = delete;
    ~JournalFile();

    /// False on a file system that has no locks.
    [[nodiscard]] bool locked() const { return locked_; }

    /// Gives `take` each sound record, and returns the number of damaged lines. A last line that was cut short is
    /// neither, and goes when the next is added. Throws `InputError`.
    std::uint64_t read(const std::function<void(std::string_view)>& take);

    // These throw `std::system_error`.
    void clear();
    /// Appends a record. It survives the end of the process at once, and the file is synced if it has not been for a
    /// second.
    void add(std::string_view record);
    void sync();

  private:
    using Clock = std::chrono::steady_clock;

    [[noreturn]] void fail() const;

    std::filesystem::path path_;
    int descriptor_;
    bool locked_ = true;
    std::uint64_t size_ = 0;  ///< Of the whole lines.
    bool has_tail_ = true;    ///< Whether anything may follow those.
    Clock::time_point on_disk_at_ = Clock::now();
};

}  // namespace herald::sweep
