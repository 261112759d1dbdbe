#include "herald/kernel/ordered_log.h"

#include <algorithm>

namespace herald {

void OrderedLog::write_before(Time settled) {
    Bytes mine;
    for (LogLines& lines : lines_) {
        put_raw(mine, lines.bytes_.data(), lines.bytes_.size());
        lines.bytes_.clear();
    }
    for (const Bytes& bytes : transport_.gather(mine)) {
        for (ByteReader reader(bytes); !reader.done();) {
            Line& line = held_.emplace_back();
            line.key = reader.take<EventKey>();
            reader.append_list(line.text);
        }
    }
    std::ranges::stable_sort(held_, {}, &Line::key);
    const auto end = std::ranges::partition_point(held_, [&](const Line& line) { return line.key.time < settled; });
    std::for_each(held_.begin(), end, [&](const Line& line) { write_(line.text); });
    held_.erase(held_.begin(), end);
}

}  // namespace herald
