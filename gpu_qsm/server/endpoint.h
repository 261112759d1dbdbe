#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace herald::qsm {

/// Where a standalone server listens.
struct Endpoint {
    enum class Use : bool { listen, connect };

    std::string host;  ///< An IPv6 address has its brackets.
    std::string port;

    /// Takes tcp://HOST:PORT, in which a listener may have * for either. Throws `Error` for anything else, and for a
    /// host that is not loopback unless the connection `has_keys`. It opens no socket and looks up no name.
    static Endpoint parse(std::string_view text, Use use, bool has_keys);

    [[nodiscard]] bool is_ipv6() const { return host.starts_with('['); }
    [[nodiscard]] std::string text() const { return "tcp://" + host + ":" + port; }
};

}  // namespace herald::qsm
