#include "herald/tools/results/output_file.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <optional>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/results/drafts.h"

namespace herald {

namespace fs = std::filesystem;

namespace {

constexpr std::size_t buffer_bytes = 16'384;

/// A `std::system_error` whose message does not end with the cause.
class WriteError : public std::system_error {
  public:
    WriteError(int cause, const std::string& message)
        : std::system_error(cause, std::generic_category()), message_(message) {}
    [[nodiscard]] const char* what() const noexcept override { return message_.what(); }

  private:
    std::runtime_error message_;  ///< Unlike a string, it is copied without throwing.
};

bool means_full_disk(int error) { return error == ENOSPC || error == EDQUOT; }

bool on_one_disk(int one, int other) {
    struct stat first {};
    struct stat second {};
    return fstat(one, &first) == 0 && fstat(other, &second) == 0 && first.st_dev == second.st_dev;
}

/// Returns the bytes of the whole lines among the first `size` of a file.
std::uint64_t size_of_whole_lines(int descriptor, std::uint64_t size) {
    std::array<char, 4096> block{};
    while (size > 0) {
        const std::size_t count = std::min<std::uint64_t>(size, block.size());
        size -= count;
        if (pread(descriptor, block.data(), count, static_cast<off_t>(size)) != static_cast<ssize_t>(count)) return 0;
        const std::size_t end = std::string_view(block.data(), count).rfind('\n');
        if (end != std::string_view::npos) return size + end + 1;
    }
    return 0;
}

/// Where the links from `path` lead. Nothing if they stand for a descriptor, as /dev/stdout does, or never end.
std::optional<fs::path> behind_links(fs::path path) {
    constexpr int most_links = 40;
    std::error_code unknown;
    for (int links = 0; links < most_links; ++links) {
        if (!fs::is_symlink(path, unknown)) return path;
        const fs::path folder = fs::canonical(fs::absolute(path, unknown).parent_path(), unknown);
        if (folder.string().starts_with("/proc/")) break;
        path = folder / fs::read_symlink(path, unknown);
    }
    return std::nullopt;
}

/// Fails with EEXIST if `to` is there. NFS can do this only by a link, and some file systems not in one step at all.
bool rename_to_new(const fs::path& from, const fs::path& to) {
    if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0) return true;
    if (errno == EEXIST) return false;
    if (link(from.c_str(), to.c_str()) == 0) return unlink(from.c_str()) == 0;
    if (access(to.c_str(), F_OK) != 0) return std::rename(from.c_str(), to.c_str()) == 0;
    errno = EEXIST;
    return false;
}

/// Some file systems cannot do this, and have no need to.
bool reach_disk(int descriptor) { return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP; }

/// A folder that may be written but not read cannot be opened for this.
bool name_reaches_disk(const fs::path& file) {
    const int folder = open((file.parent_path() / ".").c_str(), O_RDONLY | O_CLOEXEC);
    if (folder < 0) return true;
    const bool reached = reach_disk(folder);
    const int cause = errno;
    close(folder);
    errno = cause;
    return reached;
}

}  // namespace

OutputFile::OutputFile(fs::path path, Existing existing, Readers readers)
    : path_(std::move(path)), existing_(existing) {
    std::error_code unknown;
    const fs::file_status status = fs::status(path_, unknown);
    if (fs::is_regular_file(status) && existing == Existing::refuse) {
        throw InputError(fmt::format("{}: exists already; choose another place, or replace it with --force",
                                     printable(path_.string())));
    }
    const std::optional<fs::path> target = behind_links(path_);
    const bool direct = !target || (fs::exists(status) && !fs::is_regular_file(status));
    const bool secret = readers == Readers::owner;
    const unsigned mode = secret ? 0600 : 0666;
    if (direct) {
        // A file that is there already would keep its own mode.
        descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | (secret ? O_EXCL : O_TRUNC), mode);
    } else {
        target_ = *target;
        draft_ = fmt::format("{}.{}.unfinished", target_.string(), getpid());
        descriptor_ = drafts::create(draft_, mode);
    }
    if (descriptor_ >= 0) return;
    const std::string cause = errno == EEXIST && !direct
                                  ? "it is named for two outputs, or a killed run left " + printable(draft_.string())
                                  : std::generic_category().message(errno);
    throw InputError(fmt::format("{}: cannot be written: {}", printable(path_.string()), cause));
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0) close(descriptor_);
    if (is_whole_ && !draft_.empty() && existing_ == Existing::refuse && access(target_.c_str(), F_OK) == 0) {
        rename_to_new(draft_, spare_name());
    }
    drop_draft();
}

void OutputFile::write(std::string_view text) {
    is_whole_ = false;
    if (buffer_.size() + text.size() > buffer_bytes) {
        write_through(buffer_);
        buffer_.clear();
    }
    if (text.size() > buffer_bytes) return write_through(text);
    buffer_ += text;
}

void OutputFile::write_through(std::string_view text) {
    while (!text.empty()) {
        const ssize_t written = ::write(descriptor_, text.data(), text.size());
        if (written >= 0) {
            text.remove_prefix(written);
            size_ += written;
        } else if (errno != EINTR && !make_room()) {
            fail();
        }
    }
}

/// It leaves `errno` as it was.
bool OutputFile::make_room() const {
    const int cause = errno;
    const auto gives_room = [&](StreamedFile* other) {
        if (!on_one_disk(descriptor_, other->file_.descriptor_)) return false;
        if (!other->shorten(std::max<std::uint64_t>(buffer_bytes, other->file_.size_ / 64))) return false;
        if (!other->failed()) other->error_ = cause;
        return true;
    };
    const bool made = means_full_disk(cause) && std::ranges::any_of(lesser_, gives_room);
    errno = cause;
    return made;
}

void OutputFile::flush() {
    if (is_whole_) return;
    write_through(std::exchange(buffer_, {}));
    if (!draft_.empty() && !reach_disk(descriptor_)) fail();
    is_whole_ = true;
}

void OutputFile::finish() {
    flush();
    is_whole_ = close(std::exchange(descriptor_, -1)) == 0;
    if (!is_whole_) fail();
    if (draft_.empty()) return;
    if (existing_ == Existing::replace ? std::rename(draft_.c_str(), target_.c_str()) != 0
                                       : !rename_to_new(draft_, target_)) {
        if (errno != EEXIST) fail();
        throw std::runtime_error(fmt::format("{}: has appeared in the meantime, and stays; the new one is {}",
                                             printable(path_.string()), printable(spare_name().string())));
    }
    drafts::forget(std::exchange(draft_, {}));
    if (!name_reaches_disk(target_)) fail();
}

void OutputFile::mark_partial() {
    if (draft_.empty()) return;
    path_ += ".partial";
    target_ += ".partial";
}

fs::path OutputFile::spare_name() const { return fs::path(draft_).replace_extension(); }

void OutputFile::drop_draft() {
    if (draft_.empty()) return;
    unlink(draft_.c_str());
    drafts::forget(draft_.native());
}

void OutputFile::fail() const {
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(), printable(path_.string()) + ": cannot be written");
}

void StreamedFile::write(std::string_view text) {
    try {
        if (!failed()) file_.write(text);
    } catch (const std::system_error& error) {
        error_ = error.code().value();
    }
}

void StreamedFile::flush() {
    try {
        if (!failed()) file_.flush();
    } catch (const std::system_error& error) {
        error_ = error.code().value();
    }
}

void StreamedFile::mark_partial() {
    if (!std::exchange(is_partial_, true)) file_.mark_partial();
}

void StreamedFile::leave_room(std::uint64_t bytes) {
    if (means_full_disk(error_)) shorten(bytes);
}

bool StreamedFile::shorten(std::uint64_t bytes) {
    if (file_.draft_.empty()) return false;
    const std::uint64_t most = content_ == Content::lines ? file_.size_ - std::min(bytes, file_.size_) : 0;
    const std::uint64_t size = size_of_whole_lines(file_.descriptor_, most);
    if (size == file_.size_ || ftruncate(file_.descriptor_, static_cast<off_t>(size)) != 0) return false;
    file_.size_ = size;
    file_.is_whole_ = false;
    return true;
}

void StreamedFile::finish() {
    flush();
    if (!failed()) return file_.finish();
    const std::string name = printable(file_.path_.string());
    std::string remains = file_.draft_.empty() ? "the rest of it is lost" : "it is lost";
    file_.buffer_.clear();
    shorten(0);
    if (!file_.draft_.empty() && content_ == Content::lines && file_.size_ > 0) {
        mark_partial();
        try {
            file_.finish();
            remains = fmt::format("its first {} are in {}, and the rest is lost", counted(file_.size_, "byte"),
                                  printable(file_.path_.string()));
        } catch (const std::runtime_error& error) {
            remains = error.what();
        }
    }
    throw WriteError(
        error_, fmt::format("{}: cannot be written: {}; {}", name, std::generic_category().message(error_), remains));
}

void print_result(std::string_view text) {
    if ((!text.empty() && std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) ||
        std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
        throw std::system_error(errno, std::generic_category(), "standard output cannot be written");
    }
}

}  // namespace herald
