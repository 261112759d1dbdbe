#pragma once

#include "herald/tools/studies/sweep/journal.h"
#include "herald/tools/studies/sweep/outcome_table.h"
#include "herald/tools/studies/sweep/sweep.h"

namespace herald::sweep {

/// The folder of `--out`. Its journal holds the finished runs, and all its other files follow from those.
class OutputFolder {
  public:
    /// Locks `setup.out`, and records the runs that it has in `outcomes`. Without `setup.force`, it throws
    /// `InputError`, and changes nothing, if the folder has any result that this sweep would not keep.
    OutputFolder(const Setup& setup, OutcomeTable& outcomes);

    /// What the user should know about the state that it was found in.
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

    /// Appends a finished run to the journal. Throws `std::system_error` if it cannot be written.
    void add(const Outcome& finished);

    /// Replaces the tables and the summary. A folder that has a summary has the tables that go with it.
    void write(const Results& results, const OutcomeTable& outcomes);

  private:
    /// Returns whether the journal can be added to as it is.
    bool resume(const std::string& origin, OutcomeTable& outcomes);

    std::filesystem::path path_;
    JournalFile journal_;
    std::vector<std::string> warnings_;
};

}  // namespace herald::sweep
