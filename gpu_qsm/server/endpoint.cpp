#include "herald/gpu_qsm/server/endpoint.h"

#include <algorithm>
#include <cctype>
#include <charconv>

#include <arpa/inet.h>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {
namespace {

bool is_host(std::string_view host) {
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    if (bracketed) host = host.substr(1, host.size() - 2);
    const std::string_view marks = bracketed ? ":.%" : ".-_";
    return !host.empty() && std::ranges::all_of(host, [&](char c) {
        return std::isalnum(static_cast<unsigned char>(c)) != 0 || marks.find(c) != std::string_view::npos;
    });
}

bool is_port(std::string_view text) {
    std::uint16_t port = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), port);
    return error == std::errc{} && end == text.data() + text.size() && port != 0;
}

/// Only a literal address counts, as a name may stand for anything.
bool is_loopback(const std::string& host) {
    in_addr address{};
    return host == "[::1]" || (inet_pton(AF_INET, host.c_str(), &address) == 1 && ntohl(address.s_addr) >> 24U == 127);
}

}  // namespace

Endpoint Endpoint::parse(std::string_view text, Use use, bool has_keys) {
    constexpr std::string_view scheme = "tcp://";
    Endpoint endpoint;
    if (const std::size_t colon = text.rfind(':'); text.starts_with(scheme) && colon >= scheme.size()) {
        endpoint.host = text.substr(scheme.size(), colon - scheme.size());
        endpoint.port = text.substr(colon + 1);
    }
    const auto is_any = [&](std::string_view part) { return use == Use::listen && part == "*"; };
    if (!(is_host(endpoint.host) || is_any(endpoint.host)) || !(is_port(endpoint.port) || is_any(endpoint.port))) {
        throw Error("an endpoint has the form tcp://HOST:PORT, with a port from 1 to 65535");
    }
    if (endpoint.host == "localhost") endpoint.host = "127.0.0.1";
    if (!has_keys && !is_loopback(endpoint.host)) {
        throw Error(use == Use::listen ? "an address that is not loopback needs a CURVE key and an allow-list"
                                       : "a server that is not on loopback needs CURVE keys");
    }
    return endpoint;
}

}  // namespace herald::qsm
