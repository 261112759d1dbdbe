#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/kernel/event_key.h"
#include "herald/support/bytes.h"

namespace herald {

/// The lines that one worker has written since they were last collected, each under the key of its event.
class LogLines {
  public:
    /// Adds `line`, with its line break, under the key of the event that wrote it.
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

    /// `threads` is the number of threads of a rank. Rank 0 calls `write` for each line.
    OrderedLog(std::uint32_t threads, Writer write) : lines_(threads), write_(std::move(write)) {}

    /// Returns where a thread of this rank adds its lines.
    LogLines& of_thread(std::uint32_t thread) { return lines_[thread]; }

    /// Moves this rank's new lines to the end of `bytes`. No other thread may add lines meanwhile.
    void hand_over(Bytes& bytes);

    // On rank 0.
    /// Reads the lines that one call of `hand_over` wrote, and holds them back.
    void take(ByteReader& reader);
    /// Writes the held lines that are earlier than `settled`. No line that is taken later may be earlier than that.
    void write_before(Time settled);

  private:
    struct Line {
        EventKey key;
        std::string text;
    };

    std::vector<LogLines> lines_;
    Writer write_;
    std::vector<Line> held_;
};

}  // namespace herald
