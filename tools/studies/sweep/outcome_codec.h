#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "herald/support/bytes.h"
#include "herald/tools/studies/sweep/outcome.h"

namespace herald::sweep {

/// Calls `run`, and returns its outcome as the result of a job, or nothing if the run gave up. An exception becomes a
/// failed outcome, so that it costs no other run.
std::optional<Bytes> packed_outcome_of(const std::function<Outcome()>& run);
/// Reads such a result, which must come from the same build.
Outcome unpack(const Bytes& bytes);

/// Returns the journal's record of a finished run: JSON on one line, from which every number reads back exactly.
std::string encode(const Outcome& finished);
/// Reads such a record. Returns nothing unless `encode` could have made the text.
std::optional<Outcome> decode(std::string_view text);

/// The content of `text` if it is a JSON string, and otherwise `text`.
std::string unquoted(const std::string& text);

}  // namespace herald::sweep
