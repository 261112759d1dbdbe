#include "herald/tools/studies/sweep/journal.h"

#include <cerrno>
#include <fstream>
#include <system_error>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>
#include <xxhash.h>

#include "herald/support/diagnostics.h"
#include "herald/support/json/json_writer.h"

namespace herald::sweep {
namespace {

std::string line_of(std::string_view record) {
    std::string line;
    JsonWriter(line, JsonLayout::compact).begin_list().value(fingerprint(record)).raw(record).end();
    return line;
}

}  // namespace

std::string fingerprint(std::string_view text) { return fmt::format("{:016x}", XXH3_64bits(text.data(), text.size())); }

JournalFile::JournalFile(std::filesystem::path path)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
    if (descriptor_ < 0) {
        const std::string cause = std::generic_category().message(errno);
        throw InputError(fmt::format("{}: cannot be written: {}", printable(path_.string()), cause));
    }
    if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return;
    locked_ = false;
    if (errno != EWOULDBLOCK) return;
    close(descriptor_);
    throw InputError(fmt::format("{}: another sweep is writing it; wait for that one, or choose another folder",
                                 printable(path_.string())));
}

JournalFile::~JournalFile() { close(descriptor_); }

std::uint64_t JournalFile::read(const std::function<void(std::string_view)>& take) {
    const std::size_t frame = line_of("").size();
    std::uint64_t damaged = 0;
    std::ifstream file(path_, std::ios::binary);
    size_ = 0;
    for (std::string line; std::getline(file, line) && !file.eof();) {
        size_ += line.size() + 1;
        if (line.ends_with('\r')) line.pop_back();
        const auto record = line.size() > frame ? std::string_view(line).substr(frame - 1, line.size() - frame) : "";
        if (line == line_of(record)) {
            take(record);
        } else if (!line.empty()) {
            ++damaged;
        }
    }
    if (!file.eof()) throw InputError(fmt::format("{}: cannot be read", printable(path_.string())));
    return damaged;
}

void JournalFile::clear() {
    size_ = 0;
    if (ftruncate(descriptor_, 0) != 0) fail();
}

void JournalFile::add(std::string_view record) {
    if (has_tail_ && ftruncate(descriptor_, static_cast<off_t>(size_)) != 0) fail();
    has_tail_ = true;
    const std::string line = line_of(record) + '\n';
    for (std::string_view rest = line; !rest.empty();) {
        const ssize_t written = write(descriptor_, rest.data(), rest.size());
        if (written < 0 && errno != EINTR) fail();
        if (written > 0) rest.remove_prefix(written);
    }
    size_ += line.size();
    has_tail_ = false;
    if (Clock::now() - on_disk_at_ >= std::chrono::seconds(1)) sync();
}

void JournalFile::sync() {
    if (fdatasync(descriptor_) != 0 && errno != EINVAL) fail();
    on_disk_at_ = Clock::now();
}

void JournalFile::fail() const {
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(), printable(path_.string()) + ": cannot be written");
}

}  // namespace herald::sweep
