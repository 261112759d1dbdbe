#pragma once

#include <string>
#include <vector>

#include "herald/gpu_qsm/server/session.h"

/// CURVE keys as files. Whatever is wrong with one is an `InputError` that names it and never quotes it.
namespace herald {

/// Writes a new pair to `name`.key, which only its owner can read, and `name`.pub. It replaces nothing.
void write_key_files(const std::string& name);

/// Returns the one key in a .key file. It refuses a file that other users can read or change.
std::string read_secret_key(const std::string& path);

/// Returns the keys in a file, of which there is at least one. Such a list is made by joining .pub files.
std::vector<std::string> read_public_keys(const std::string& path);

/// A server as the command line names it. What is not given is empty.
struct ServerArguments {
    std::string endpoint;
    std::string key_file;
    std::string server_key_file;
};

/// Checks the endpoint, if there is one, and reads the keys.
qsm::ServerAddress read_server_address(const ServerArguments& arguments);

}  // namespace herald
