
#include <cstring>
#include <filesystem>
#include <map>
#include <mutex>

#include <dlfcn.h>
#include <elf.h>
#include <fmt/core.h>

#include "herald/models/plugin/definition.h"
#include "herald/support/diagnostics.h"

namespace herald::plugins {
namespace {

/// The system's loader would crash on a library that is cut short.
void check_whole_library(const std::string& bytes) {
    Elf64_Ehdr header{};
    if (bytes.size() < sizeof header || !bytes.starts_with(ELFMAG)) {
        throw InputError("it is not a shared library; build one from your source, as with `c++ -shared -fPIC`");
    }
    std::memcpy(&header, bytes.data(), sizeof header);
    const std::uint64_t end = header.e_shoff + std::uint64_t{header.e_shnum} * header.e_shentsize;
    if (header.e_ident[EI_CLASS] == ELFCLASS64 && end > bytes.size()) throw InputError("the library is cut short");
}

/// `path` is absolute, so that the system does not search for it.
binary::Entry entry_of(const std::string& path, const std::string& bytes) {
    // The system keeps one copy of a library for the whole process, so this must too.
    static std::mutex mutex;
    static std::map<std::string, std::string> loaded;
    const std::scoped_lock lock(mutex);

    if (const auto before = loaded.find(path); before != loaded.end() && before->second != bytes) {
        throw InputError("it has changed since this process loaded it; start a new process");
    }
    check_whole_library(bytes);
    void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) {
        throw InputError("it cannot be loaded: " + printable(dlerror()));  // NOLINT(concurrency-mt-unsafe)
    }
    loaded.try_emplace(path, bytes);
    void* symbol = dlsym(library, "herald_plugin");
    if (symbol == nullptr) throw InputError("it is not a plugin of Herald's, for it has no HERALD_PLUGIN");
    return reinterpret_cast<binary::Entry>(symbol);
}

}  // namespace

std::vector<Definition> load(const std::string& path) {
    const Source file = read_source(path);
    try {
        return definitions_of(entry_of(std::filesystem::weakly_canonical(std::filesystem::absolute(path)), file.bytes));
    } catch (const InputError& error) {
        throw InputError(fmt::format("--plugin {}: {}", printable(path), error.what()));
    }
}

void expect_same_file(const std::string& path, const Source& first_ranks) {
    std::string cause = "it is not the file that rank 0 has";
    try {
        if (read_source(path).bytes == first_ranks.bytes) return;
    } catch (const InputError& error) {
        cause = error.what();
    }
    // Only rank 0 reports an `InputError`.
    throw std::runtime_error(fmt::format("--plugin {}: every rank needs the same copy: {}", printable(path), cause));
}

}  // namespace herald::plugins
