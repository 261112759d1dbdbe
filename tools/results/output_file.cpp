#include "herald/tools/results/output_file.h"

#include <cerrno>
#include <optional>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/results/drafts.h"

namespace herald {

namespace fs = std::filesystem;

namespace {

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
    int descriptor = -1;
    if (direct) {
        // A file that is there already would keep its own mode.
        descriptor = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | (secret ? O_EXCL : O_TRUNC), mode);
    } else {
        target_ = *target;
        draft_ = fmt::format("{}.{}.unfinished", target_.string(), getpid());
        descriptor = drafts::create(draft_, mode);
    }
    if (descriptor >= 0) file_ = fdopen(descriptor, "w");
    if (file_ != nullptr) return;
    const std::string cause = errno == EEXIST && !direct
                                  ? "it is named for two outputs, or a killed run left " + printable(draft_.string())
                                  : std::generic_category().message(errno);
    if (descriptor >= 0) {
        close(descriptor);
        drop_draft();
    }
    throw InputError(fmt::format("{}: cannot be written: {}", printable(path_.string()), cause));
}

OutputFile::~OutputFile() {
    if (file_ != nullptr) std::fclose(file_);
    if (is_whole_ && !draft_.empty() && existing_ == Existing::refuse && access(target_.c_str(), F_OK) == 0) {
        rename_to_new(draft_, spare_name());
    }
    drop_draft();
}

void OutputFile::write(std::string_view text) {
    is_whole_ = false;
    if (std::fwrite(text.data(), 1, text.size(), file_) != text.size()) fail();
}

void OutputFile::flush() {
    if (is_whole_) return;
    if (std::fflush(file_) != 0 || std::ferror(file_) != 0 || (!draft_.empty() && !reach_disk(fileno(file_)))) fail();
    is_whole_ = true;
}

void OutputFile::finish() {
    flush();
    is_whole_ = std::fclose(std::exchange(file_, nullptr)) == 0;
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

void print_result(std::string_view text) {
    if ((!text.empty() && std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) ||
        std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
        throw std::system_error(errno, std::generic_category(), "standard output cannot be written");
    }
}

}  // namespace herald
