#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/kernel/bytes.h"
#include "herald/kernel/event_key.h"
#include "herald/kernel/transport.h"

namespace herald {

/// The lines that one worker has written since they were last collected, each under the key of its event.
class LogLines {
  public:
    void add(const EventKey& key, std::string_view line) {
        put(bytes_, key);
        put_list(bytes_, line);
    }

  private:
    friend class OrderedLog;
    Bytes bytes_;
};

/// Brings the lines of all workers to rank 0 in key order while the run goes on, so that the text does not depend on
/// placement and need not fit in memory.
class OrderedLog {
  public:
    using Writer = std::function<void(std::string_view)>;

    /// `write` is called on rank 0 alone.
    OrderedLog(Transport& transport, std::uint32_t threads, Writer write)
        : transport_(transport), lines_(threads), write_(std::move(write)) {}

    LogLines& of_thread(std::uint32_t thread) { return lines_[thread]; }

    /// Writes the lines before `settled`, which no later line may precede. All ranks call this together, between
    /// windows.
    void write_before(Time settled);

  private:
    struct Line {
        EventKey key;
        std::string text;
    };

    Transport& transport_;
    std::vector<LogLines> lines_;
    Writer write_;
    std::vector<Line> held_;
};

}  // namespace herald
