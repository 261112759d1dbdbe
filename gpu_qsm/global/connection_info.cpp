#include "herald/gpu_qsm/global/connection_info.h"

#include <sstream>

#include <fmt/core.h>

#include "herald/gpu_qsm/global/keys.h"

namespace herald::qsm {
namespace {

constexpr std::string_view greeting = "herald-qsm";

}  // namespace

ConnectionInfo ConnectionInfo::parse(std::string_view text) {
    std::istringstream words{std::string(text)};
    std::string first;
    ConnectionInfo result;
    words >> first >> result.endpoint >> result.token[0] >> result.token[1];
    bool valid = words && first == greeting;
    if (words >> result.server_key) {
        words >> result.client_key >> result.client_secret;
        for (const std::string* key : {&result.server_key, &result.client_key, &result.client_secret}) {
            valid = valid && is_key(*key);
        }
    }
    if (!valid) throw Error("the invitation to the global QSM is malformed");
    return result;
}

std::string ConnectionInfo::text() const {
    return fmt::format("{} {} {} {} {} {} {}", greeting, endpoint, token[0], token[1], server_key, client_key,
                       client_secret);
}

}  // namespace herald::qsm
