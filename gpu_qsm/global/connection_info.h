#pragma once

#include <string>
#include <string_view>

#include "herald/gpu_qsm/wire/protocol.h"

namespace herald::qsm {

/// What a client needs to reach a server.
struct ConnectionInfo {
    std::string endpoint;
    RunToken token{};
    /// CURVE keys in Z85, or all empty if the connection does not leave the host.
    std::string server_key;
    std::string client_key;
    std::string client_secret;

    /// Reads what `text` wrote, and throws `Error` for anything else.
    static ConnectionInfo parse(std::string_view text);
    /// All fields as one line, to be sent to other ranks. It holds secrets, so it is not for logs.
    [[nodiscard]] std::string text() const;
};

}  // namespace herald::qsm
