#include "herald/support/source.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <new>
#include <system_error>
#include <utility>
#include <vector>

#include <fcntl.h>
#include <sys/stat.h>

#include "herald/support/diagnostics.h"

namespace herald {
namespace {

struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
};

[[noreturn]] void fail_to_read(const std::string& path, int error) {
    throw InputError(printable(path) + ": cannot be read: " + std::generic_category().message(error));
}

/// A terminal gives far less, and the other devices, such as /dev/zero, never end.
constexpr std::size_t max_device_bytes = std::size_t{16} << 20U;
constexpr std::size_t block_bytes = std::size_t{1} << 16U;

void check_size(const std::string& path, std::size_t size, bool is_device) {
    if (size <= (is_device ? max_device_bytes : max_source_bytes)) return;
    throw InputError(printable(path) + ": is larger than the limit of " +
                     (is_device ? "16 MiB for a device" : "1 GiB"));
}

/// Gathers bytes of which the number may not be known, without moving them until it is. If memory runs out, it goes on
/// counting, so that input past the limit is refused as such.
class Gathered {
  public:
    explicit Gathered(std::size_t expected) : expected_(expected) {}

    [[nodiscard]] std::size_t size() const { return size_; }

    void append(std::string_view block) {
        constexpr std::size_t largest_part = std::size_t{64} << 20U;
        size_ += block.size();
        if (lost_ || block.empty()) return;
        try {
            if (parts_.empty() || parts_.back().capacity() - parts_.back().size() < block.size()) {
                const std::size_t room = std::max(std::exchange(expected_, 0), std::min(size_, largest_part));
                reserve_huge(parts_.emplace_back(), room);
            }
            parts_.back() += block;
        } catch (const std::bad_alloc&) {
            lost_ = true;
            parts_.clear();
        }
    }

    std::string take() {
        if (lost_) throw std::bad_alloc();
        if (parts_.size() == 1) return std::move(parts_.front());
        std::string all;
        reserve_huge(all, size_);
        for (std::string& part : parts_) {
            all += part;
            std::string().swap(part);
        }
        return all;
    }

  private:
    std::size_t expected_;
    std::size_t size_ = 0;
    std::vector<std::string> parts_;
    bool lost_ = false;
};

}  // namespace

Source read_source(const std::string& path) {
    const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rb"));
    struct stat status {};
    if (!file || fstat(fileno(file.get()), &status) != 0) fail_to_read(path, errno);
    const std::size_t expected = S_ISREG(status.st_mode) ? status.st_size : 0;
    check_size(path, expected, false);
    // The two ends of a larger pipe wait for each other less often.
    if (S_ISFIFO(status.st_mode)) fcntl(fileno(file.get()), F_SETPIPE_SZ, 1 << 20);

    Gathered bytes(expected);
    std::string block(block_bytes, '\0');
    while (std::feof(file.get()) == 0) {
        const std::size_t count = std::fread(block.data(), 1, block.size(), file.get());
        if (std::ferror(file.get()) != 0) fail_to_read(path, errno);
        check_size(path, bytes.size() + count, S_ISCHR(status.st_mode));
        bytes.append({block.data(), count});
    }
    return {path, bytes.take()};
}

}  // namespace herald
