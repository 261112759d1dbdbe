#include "herald/gpu_qsm/global/keys.h"

#include <array>
#include <cstdint>

#include <zmq.h>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {
namespace {

constexpr std::size_t key_characters = 40;
using KeyText = std::array<char, key_characters + 1>;

}  // namespace

KeyPair make_key_pair() {
    KeyText key{};
    KeyText secret{};
    if (zmq_curve_keypair(key.data(), secret.data()) != 0) {
        throw Error("a QSM that other hosts can reach needs CURVE security, which this build of ZeroMQ lacks");
    }
    return {key.data(), secret.data()};
}

bool is_key(std::string_view text) {
    for (const char character : text) {
        if (character <= ' ' || character > '~') return false;
    }
    std::array<std::uint8_t, 32> bytes{};
    return text.size() == key_characters && zmq_z85_decode(bytes.data(), std::string(text).c_str()) != nullptr;
}

std::string public_key_of(const std::string& secret) {
    KeyText key{};
    if (!is_key(secret) || zmq_curve_public(key.data(), secret.c_str()) != 0) {
        throw Error("a secret key is not a CURVE key that this build of ZeroMQ can use");
    }
    return key.data();
}

}  // namespace herald::qsm
