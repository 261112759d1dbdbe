#include "herald/tools/report/values.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/quantity.h"
#include "herald/support/wording.h"

namespace herald::page {

std::vector<std::string_view> names_in(std::string_view list, char separator) {
    std::vector<std::string_view> names;
    while (!list.empty()) {
        names.push_back(list.substr(0, list.find(separator)));
        list.remove_prefix(std::min(list.size(), names.back().size() + 1));
    }
    return names;
}

std::optional<std::string> json_number(std::string_view text) {
    if (text == "NaN") return "null";
    const std::optional<Decimal> number = parse_decimal(text == "inf" ? "Infinity" : text);
    if (!number) return std::nullopt;
    const double value = number->to_double();
    if (std::isinf(value)) return json_string(value > 0 ? "Infinity" : "-Infinity");
    if (value >= 0x1p53 && text.find_first_not_of("0123456789") == std::string_view::npos) {
        return json_string(text);
    }
    return fmt::format("{}", value);
}

Source read_saved(const std::filesystem::path& path) {
    const auto check_size = [&](std::uintmax_t size) {
        if (size <= std::uintmax_t{128} << 20U) return;
        throw InputError(printable(path.string()) + ": is larger than 128 MiB, the limit for a page");
    };
    std::error_code unknown;
    if (const std::uintmax_t size = std::filesystem::file_size(path, unknown); !unknown) check_size(size);
    Source source = read_source(path.string());
    check_size(source.bytes.size());
    return source;
}

}  // namespace herald::page
