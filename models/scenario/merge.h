#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/json/document.h"
#include "herald/support/json/findings.h"
#include "herald/support/source.h"

/// The input of a scenario as one document: how files and flags merge into it, and its hash.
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

/// Parses `files` into `document`, merges them, applies `overrides`, and returns the top object.
///
/// Objects merge by key, lists at the top level by appending, and other values by the later one. Each file's "set" is
/// applied after that, and before `overrides`; the result has neither it nor "$schema". Throws `InputError` if a file
/// is not a JSON object or an override cannot be applied. Repeated keys go to `findings` as errors.
Json merge_sources(Document& document, std::span<const Source> files, std::span<const std::string> overrides,
                   Findings& findings);

/// Returns the indices of the overrides of which no value has been used. A null never counts as used. Call this after
/// reading `top`, with the numbers of files and overrides that `merge_sources` was given.
std::vector<std::size_t> unused_overrides(Json top, std::size_t files, std::size_t overrides);

/// Returns the XXH3-128 of a canonical form of `value`, in 32 hex digits. Layout, the order of keys, escapes, members
/// that are null and the spelling of numbers do not change it. `named_files` holds the bytes of the files that the
/// scenario names, which count too.
std::string content_hash(Json value, std::span<const std::string> named_files = {});

}  // namespace herald
