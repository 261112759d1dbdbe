#pragma once

#include <string>
#include <vector>

#include "herald/models/scenario/fields.h"
#include "herald/support/json/findings.h"
#include "herald/support/source.h"

namespace herald::placement {

inline constexpr Parameter format_key{.name = "format", .type = ValueType::count, .required = true};
inline constexpr Parameter version_key{.name = "version", .type = ValueType::anything};

/// A JSON file that a command of Herald has written, and that a user may have edited since.
class SavedFile {
  public:
    /// Checks the file against `section`, whose title says what kind of file is expected. `report` names further keys
    /// that may be at the top and are not read. Throws `InputError`, also for a `format` other than the one given.
    /// `source` must outlive this object.
    SavedFile(const Source& source, const Section& section, std::uint64_t format,
              std::span<const std::string_view> report);

    /// Returns the members of the file's object, which have passed the section's checks.
    [[nodiscard]] Fields top() const { return Fields(top_); }

    /// Throws the errors of `findings`, if there are any, and else adds the warnings and notes to `remarks`.
    void conclude(std::vector<std::string>& remarks) const;

    Findings findings;

  private:
    Document document_;
    Json top_;
};

}  // namespace herald::placement
