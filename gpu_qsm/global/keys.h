#pragma once

#include <string>
#include <string_view>

// CURVE keys, each as 40 characters of Z85.

namespace herald::qsm {

/// A public key and its secret key.
struct KeyPair {
    std::string key;
    std::string secret;
};

/// Makes a random pair of keys. Throws `Error` if this build of ZeroMQ has no CURVE.
KeyPair make_key_pair();

/// Whether the text has the form of a key, public or secret.
[[nodiscard]] bool is_key(std::string_view text);

/// Derives the public key from a secret one. Throws `Error` unless `is_key(secret)`.
std::string public_key_of(const std::string& secret);

}  // namespace herald::qsm
