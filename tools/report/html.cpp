#include "herald/tools/report/html.h"

#include <array>
#include <stdexcept>
#include <utility>

#include "herald/support/json/json_writer.h"

namespace herald::page {
namespace {

/// JSON has a < only inside a string. Without any, nothing can end the element that holds it, or begin a comment.
std::string escape_for_script(std::string_view json) {
    std::string text;
    for (std::size_t at = json.find('<'); at != std::string_view::npos; at = json.find('<')) {
        text.append(json.substr(0, at)).append("\\u003c");
        json.remove_prefix(at + 1);
    }
    return text.append(json);
}

std::string data_of(std::span<const Result> results) {
    std::string text;
    JsonWriter json(text, JsonLayout::compact);
    json.begin_object().member("licence", library_licence()).key("results").begin_list();
    for (const Result& result : results) {
        json.begin_object().member("kind", result.kind).member("path", result.path).key("data").raw(result.data);
        json.key("tables").begin_object().raw(result.tables).end().end();
    }
    json.end().end();
    return escape_for_script(text);
}

}  // namespace

std::string html_of(std::span<const Result> results) {
    if (library().empty()) {
        throw std::runtime_error(
            "this herald was built without Chart.js 3, which draws the page. Install libjs-chart.js, or give CMake "
            "-DHERALD_CHART_JS=chart.min.js and -DHERALD_CHART_JS_LICENCE=LICENSE.md, and configure and build again");
    }
    const std::string data = data_of(results);
    const std::array<std::pair<std::string_view, std::string_view>, 4> places{
        {{"@style@", style()}, {"@data@", data}, {"@library@", library()}, {"@script@", script()}}};
    std::string html;
    std::string_view rest = frame();
    for (const auto& [place, content] : places) {
        const std::size_t at = rest.find(place);
        html.append(rest.substr(0, at)).append(content);
        rest = rest.substr(at).substr(place.size());
    }
    return html.append(rest);
}

}  // namespace herald::page
