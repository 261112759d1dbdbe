#include "herald/tools/driver/key_files.h"

#include <filesystem>
#include <sstream>

#include <fmt/core.h>

#include "herald/gpu_qsm/global/keys.h"
#include "herald/gpu_qsm/server/endpoint.h"
#include "herald/support/diagnostics.h"
#include "herald/support/source.h"
#include "herald/tools/results/output_file.h"

namespace herald {
namespace {

constexpr std::string_view secret_label = "herald-curve-secret";
constexpr std::string_view public_label = "herald-curve-public";

/// A line is a label, a key and any remark. Empty lines and those that start with # are skipped.
std::vector<std::string> read_keys(const std::string& path, std::string_view wanted) {
    std::istringstream lines(read_source(path).bytes);
    std::vector<std::string> keys;
    std::size_t number = 1;
    for (std::string line; std::getline(lines, line); ++number) {
        std::string label;
        std::string key;
        std::istringstream(line) >> label >> key;
        if (label.empty() || label.starts_with('#')) continue;
        const auto fault = [&](std::string_view cause) {
            return InputError(fmt::format("{}:{}: {}", printable(path), number, cause));
        };
        if (label != secret_label && label != public_label) throw fault("is no key; herald qsm keygen makes them");
        if (label != wanted) {
            throw fault(wanted == secret_label ? "is a public key, where the secret .key file is needed"
                                               : "is a secret key, where the public .pub file is needed");
        }
        if (!qsm::is_key(key)) throw fault("the key is not 40 characters of Z85");
        keys.push_back(key);
    }
    if (keys.empty()) throw InputError(printable(path) + ": holds no key");
    return keys;
}

std::string read_one_key(const std::string& path, std::string_view wanted) {
    const std::vector<std::string> keys = read_keys(path, wanted);
    if (keys.size() > 1) throw InputError(fmt::format("{}: holds {} keys, not one", printable(path), keys.size()));
    return keys.front();
}

}  // namespace

void write_key_files(const std::string& name) {
    for (const std::string& path : {name + ".key", name + ".pub"}) {
        if (std::error_code unknown; std::filesystem::exists(std::filesystem::symlink_status(path, unknown))) {
            throw InputError(printable(path) + ": exists already, and a key is never replaced");
        }
    }
    OutputFile secret(name + ".key", OutputFile::Existing::refuse, OutputFile::Readers::owner);
    OutputFile shared(name + ".pub", OutputFile::Existing::refuse);
    const qsm::KeyPair pair = qsm::make_key_pair();
    secret.write(fmt::format("{} {}\n", secret_label, pair.secret));
    shared.write(
        fmt::format("{} {} {}\n", public_label, pair.key, printable(std::filesystem::path(name).filename().string())));
    secret.finish();
    shared.finish();
}

std::string read_secret_key(const std::string& path) {
    using std::filesystem::perms;
    std::string key = read_one_key(path, secret_label);
    if ((std::filesystem::status(path).permissions() & (perms::group_all | perms::others_all)) != perms::none) {
        throw InputError(printable(path) + ": is a secret key that other users have access to; chmod 600 it");
    }
    return key;
}

std::vector<std::string> read_public_keys(const std::string& path) { return read_keys(path, public_label); }

qsm::ServerAddress read_server_address(const ServerArguments& arguments) {
    if (arguments.endpoint.empty()) return {};
    const bool has_keys = !arguments.key_file.empty();
    try {
        qsm::Endpoint::parse(arguments.endpoint, qsm::Endpoint::Use::connect, has_keys);
    } catch (const qsm::Error& error) {
        throw InputError(fmt::format("--qsm {}: {}; see --help", excerpt(arguments.endpoint), error.what()));
    }
    if (!has_keys) return {arguments.endpoint, "", ""};
    return {arguments.endpoint, read_one_key(arguments.server_key_file, public_label),
            read_secret_key(arguments.key_file)};
}

}  // namespace herald
