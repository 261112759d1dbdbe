#pragma once

#include <iterator>
#include <string>
#include <string_view>

#include <fmt/core.h>

#include "herald/support/random.h"

namespace herald::generate {

/// Writes a scenario with a line for each value and for each entry of a list. An empty list is left out.
class ScenarioText {
  public:
    /// Ends any open list, and writes a top-level key. `json` must format as valid JSON.
    template <class Json>
    void value(std::string_view key, const Json& json) {
        end_list();
        fmt::format_to(std::back_inserter(text_), "{}\n\"{}\":{}", text_.empty() ? '{' : ',', key, json);
    }

    /// Starts a top-level list. `key` must stay valid until the next call of this or of `value`.
    void list(std::string_view key) {
        end_list();
        list_ = key;
    }

    /// Adds an object to the list. `members` is what stands between its braces.
    template <class... Values>
    void entry(fmt::format_string<Values...> members, Values&&... values) {
        if (!in_list_) value(list_, '[');
        text_ += in_list_ ? ",\n{" : "\n{";
        in_list_ = true;
        fmt::format_to(std::back_inserter(text_), members, std::forward<Values>(values)...);
        text_ += '}';
    }

    /// Closes the scenario and returns its text. At least one key must have been written.
    std::string finish() && {
        end_list();
        return std::move(text_ += "\n}\n");
    }

  private:
    void end_list() {
        if (in_list_) text_ += "\n]";
        in_list_ = false;
    }

    std::string text_;
    std::string_view list_;
    bool in_list_ = false;
};

/// Returns the seed of the first node, from which the others count up. It is 0 for seed 0, and small enough for any
/// reader of JSON.
constexpr std::uint64_t first_node_seed(std::uint64_t seed) { return mix(seed) >> 34U; }

/// The attenuation of all generated fibre, in dB/m. That is 0.2 dB/km.
inline constexpr std::string_view attenuation = "0.0002";

}  // namespace herald::generate
