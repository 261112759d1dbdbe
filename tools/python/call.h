#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "herald/support/source.h"
#include "herald/support/table.h"
#include "herald/tools/cli/command.h"

/// The library as the Python package calls it. Nothing here touches Python, prints, or handles a signal.
namespace herald::python {

/// What a call returns to Python.
struct CallResult {
    std::string json = "{}";
    std::vector<std::string> notes;
    std::vector<Table> tables;
    /// Long arrays of numbers, as their bytes.
    std::map<std::string, std::string> packed;
};

/// One call from Python. Its arguments are words for the command's own parser, so that they are checked in one place.
class Call {
  public:
    /// `texts` are files that exist only in memory, by the path that stands for each.
    Call(std::vector<std::string> words, std::map<std::string, Source> texts)
        : words_(std::move(words)), texts_(std::move(texts)) {}

    /// Parses the words and does what they ask. Throws `InputError`. After `stop`, the result is of no use.
    CallResult run();

    // Any thread may call the rest at any time.

    /// Returns the text that stands for `path`, or else reads the file. Throws `InputError`.
    [[nodiscard]] Source open(const std::string& path) const;

    void stop() { stopped_ = true; }
    [[nodiscard]] bool stopped() const { return stopped_; }

    void warn(std::string warning);
    /// Returns the warnings that were added since this was last called.
    std::vector<std::string> take_warnings();

  private:
    std::vector<std::string> words_;
    std::map<std::string, Source> texts_;
    std::atomic<bool> stopped_ = false;
    std::mutex mutex_;
    std::vector<std::string> warnings_;
};

/// Each of these declares the flags of one kind of call, whose action fills in `answer`.
void declare_run(Command& command, Call& call, CallResult& answer);
void declare_check(Command& command, Call& call, CallResult& answer);
void declare_sweep(Command& command, Call& call, CallResult& answer);
void declare_import(Command& command, Call& call, CallResult& answer);
void declare_purify(Command& command, Call& call, CallResult& answer);
/// Packs the page as "html".
void declare_report(Command& command, Call& call, CallResult& answer);

}  // namespace herald::python
