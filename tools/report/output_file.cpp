#include "herald/tools/report/output_file.h"

#include <cerrno>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "herald/models/scenario/diagnostics.h"

namespace herald {

namespace fs = std::filesystem;

OutputFile::OutputFile(fs::path path, Existing existing, Readers readers) : path_(std::move(path)) {
    std::error_code unknown;
    const fs::file_status status = fs::status(path_, unknown);
    if (fs::is_regular_file(status) && existing == Existing::refuse) {
        throw InputError(fmt::format("{}: exists already; choose another place, or replace it with --force",
                                     printable(path_.string())));
    }
    // Renaming over a link would replace the link, which may be /dev/stdout.
    const bool direct = fs::exists(status) && (!fs::is_regular_file(status) || fs::is_symlink(path_, unknown));
    if (!direct) draft_ = fmt::format("{}.{}.unfinished", path_.string(), getpid());
    // A draft that is there already may be another output's, and would keep its own mode.
    const bool secret = readers == Readers::owner;
    const int flags = O_WRONLY | O_CREAT | O_CLOEXEC | (direct && !secret ? O_TRUNC : O_EXCL);
    const int descriptor = open((direct ? path_ : draft_).c_str(), flags, secret ? 0600 : 0666);
    if (descriptor >= 0) file_ = fdopen(descriptor, "w");
    if (file_ == nullptr) {
        const std::string cause = errno == EEXIST && !direct ? "it is named for two outputs, or a killed run left " +
                                                                   printable(draft_.string())
                                                             : std::generic_category().message(errno);
        if (descriptor >= 0) close(descriptor);
        throw InputError(fmt::format("{}: cannot be written: {}", printable(path_.string()), cause));
    }
}

OutputFile::~OutputFile() {
    if (file_ != nullptr) std::fclose(file_);
    std::error_code ignored;
    if (!draft_.empty()) fs::remove(draft_, ignored);
}

void OutputFile::write(std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), file_) != text.size()) fail();
}

void OutputFile::finish() {
    if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
    if (!draft_.empty() && std::rename(draft_.c_str(), path_.c_str()) != 0) fail();
    draft_.clear();
}

void OutputFile::fail() const {
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(), printable(path_.string()) + ": cannot be written");
}

void print_result(std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
        throw std::system_error(errno, std::generic_category(), "standard output cannot be written");
    }
}

}  // namespace herald
