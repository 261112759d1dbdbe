#pragma once

#include <string_view>

#include "herald/support/json/document.h"

namespace herald {

/// Sets values below the top of a scenario, each by its path.
///
/// A path is as in `requests.0.memo_size`, `requests[0].memo_size` or `templates["a.b"]`. Missing objects and lists are
/// made, and an index just past the end of a list appends. The step `*` stands for every entry of a list or an object.
class Overrides {
  public:
    /// The most values that all overrides together may add, since a few short ones with `*` could fill the memory.
    static constexpr std::size_t max_values = 4'000'000;

    Overrides(Document& document, Json top) : document_(document), top_(top) {}

    /// Applies the `PATH=VALUE` of a `--set`. VALUE is JSON if it parses, and otherwise text.
    /// Throws an `InputError` that names the flag.
    void apply_flag(std::string_view assignment);

    /// Applies a member of a file's "set", whose key is the path. Throws an `InputError` with its place.
    void apply_member(Json member);

  private:
    Document& document_;
    Json top_;
    std::size_t room_ = max_values;
};

}  // namespace herald
