#include "herald/support/wording.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace herald {

std::string grouped(std::uint64_t number) {
    return number < 1000 ? std::to_string(number) : fmt::format("{},{:03}", grouped(number / 1000), number % 1000);
}

std::string counted(std::uint64_t number, std::string_view noun) {
    return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string with_unit(Time time) {
    auto value = static_cast<double>(time.ps);
    for (const char* unit : {"ps", "ns", "us", "ms"}) {
        if (value < 1000) return fmt::format("{:.6g} {}", value, unit);
        value /= 1000;
    }
    return fmt::format("{:.7g} s", value);
}

std::string json_string(std::string_view text) {
    return nlohmann::json(text).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

}  // namespace herald
