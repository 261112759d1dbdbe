#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "herald/support/wording.h"

namespace herald {

/// A reason to doubt the results of one row of a table, such as a session or a flow.
struct Doubt {
    std::string finding;  ///< What has happened, with its numbers. It is a predicate, such as "made no key".
    std::string advice;   ///< The cause and the keys that govern it. Doubts with equal advice are folded.
};

/// Gathers doubts into one line for each advice, so that many rows with one cause do not hide the next.
class FoldedDoubts {
  public:
    /// `noun` says what a row is, such as "session".
    explicit FoldedDoubts(std::string_view noun) : noun_(noun) {}

    /// Adds a doubt about the row with this `id`. `ends` names its two nodes in printable text.
    void add(std::size_t id, const std::string& ends, const Doubt& doubt) {
        const auto known = std::ranges::find(lines_, doubt.advice, &Line::advice);
        if (known != lines_.end()) {
            ++known->others;
        } else {
            lines_.push_back({noun_ + " " + std::to_string(id) + " (" + ends + ") " + doubt.finding, doubt.advice});
        }
    }

    /// Appends the lines, in the order in which their causes were first met.
    void append_to(std::vector<std::string>& doubts) const {
        for (const Line& line : lines_) {
            doubts.push_back(line.first_row + ": " + line.advice);
            if (line.others > 0) doubts.back() += " (and likewise " + counted(line.others, "more " + noun_) + ")";
        }
    }

  private:
    struct Line {
        std::string first_row;
        std::string advice;
        std::uint64_t others = 0;
    };

    std::string noun_;
    std::vector<Line> lines_;
};

}  // namespace herald
