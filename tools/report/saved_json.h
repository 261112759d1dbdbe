#pragma once

#include <string>
#include <string_view>

#include "herald/support/json/document.h"
#include "herald/support/source.h"

namespace herald::page {

/// A JSON file that a command has saved or printed. Fields that this version does not know are passed on.
class SavedJson {
  public:
    /// Throws `InputError` if the file is no JSON, or is a result that lacks what its page needs.
    /// `source` must outlive this object.
    explicit SavedJson(const Source& source);

    /// As in `Result::kind`. Empty for a file that is no result.
    [[nodiscard]] std::string_view kind() const { return kind_; }
    [[nodiscard]] Json top() const { return top_; }

    /// Returns the whole file as strict JSON in plain ASCII, with numbers as `json_number` writes them.
    [[nodiscard]] std::string text() const;

  private:
    Document document_;
    Json top_;
    std::string_view kind_;
};

}  // namespace herald::page
