#pragma once

#include <string>
#include <string_view>

#include "herald/gpu_qsm/wire/protocol.h"

namespace herald::qsm {

/// What a client needs to reach a server.
struct Invitation {
    std::string endpoint;
    RunToken token{};
    /// CURVE keys in Z85, or all empty if the connection does not leave the host.
    std::string server_key;
    std::string client_key;
    std::string client_secret;

    /// Throws `Error` if this is not what `text` gives.
    static Invitation parse(std::string_view text);
    [[nodiscard]] std::string text() const;
};

}  // namespace herald::qsm
