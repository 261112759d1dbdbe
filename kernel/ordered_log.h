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

    OrderedLog(std::uint32_t threads, Writer write) : lines_(threads), write_(std::move(write)) {}

    LogLines& of_thread(std::uint32_t thread) { return lines_[thread]; }

    /// Moves this rank's new lines to the end of `bytes`, while its threads stand still.
    void hand_over(Bytes& bytes);

    // On rank 0.
    /// Takes what one call of `hand_over` wrote.
    void take(ByteReader& reader);
    /// Writes the lines before `settled`, which no later line may precede.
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
