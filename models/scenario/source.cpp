#include "herald/models/scenario/source.h"

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include <sys/stat.h>

#include "herald/models/scenario/diagnostics.h"

namespace herald {
namespace {

struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
};

[[noreturn]] void fail_to_read(const std::string& path, int error) {
    throw InputError(printable(path) + ": cannot be read: " + std::generic_category().message(error));
}

void check_size(const std::string& path, std::size_t size) {
    if (size > max_source_bytes) throw InputError(printable(path) + ": is larger than the limit of 1 GiB");
}

}  // namespace

Source read_source(const std::string& path) {
    const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rb"));
    if (!file) fail_to_read(path, errno);

    Source source{path, {}};
    struct stat status {};
    if (fstat(fileno(file.get()), &status) == 0 && S_ISREG(status.st_mode)) {
        check_size(path, status.st_size);
        source.bytes.reserve(status.st_size);
    }
    std::string block(std::size_t{1} << 16U, '\0');
    while (std::feof(file.get()) == 0) {
        const std::size_t count = std::fread(block.data(), 1, block.size(), file.get());
        if (std::ferror(file.get()) != 0) fail_to_read(path, errno);
        check_size(path, source.bytes.size() + count);
        source.bytes.append(block, 0, count);
    }
    return source;
}

}  // namespace herald
