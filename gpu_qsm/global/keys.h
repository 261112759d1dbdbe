#pragma once

#include <string>
#include <string_view>

// CURVE keys, each as 40 characters of Z85.

namespace herald::qsm {

struct KeyPair {
    std::string key;
    std::string secret;
};

/// Throws `Error` if this build of ZeroMQ has no CURVE.
KeyPair make_key_pair();

[[nodiscard]] bool is_key(std::string_view text);

/// Throws `Error` unless `is_key(secret)`.
std::string public_key_of(const std::string& secret);

}  // namespace herald::qsm
