#pragma once

#include "herald/tools/studies/sweep/book.h"
#include "herald/tools/studies/sweep/journal.h"
#include "herald/tools/studies/sweep/sweep.h"

namespace herald::sweep {

/// The folder of `--out`. Its journal holds the finished runs, and all its other files follow from those.
class Folder {
  public:
    /// Locks `setup.out`, and enters the runs that it has in `book`. Without `setup.force`, it throws `InputError`, and
    /// changes nothing, if the folder has any result that this sweep would not keep.
    Folder(const Setup& setup, Book& book);

    /// What the user should know about the state that it was found in.
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

    void add(const Outcome& finished);

    /// Replaces the tables and the summary. A folder that has a summary has the tables that go with it.
    void write(const Results& results, const Book& book);

  private:
    /// Returns whether the journal can be added to as it is.
    bool resume(const std::string& origin, Book& book);

    std::filesystem::path path_;
    Journal journal_;
    std::vector<std::string> warnings_;
};

}  // namespace herald::sweep
