#include "herald/kernel/ordered_log.h"

#include <algorithm>

namespace herald {

void OrderedLog::hand_over(Bytes& bytes) {
    put(bytes, std::uint64_t{lines_.size()});
    for (LogLines& lines : lines_) {
        put_list(bytes, lines.bytes_);
        lines.bytes_.clear();
    }
}

void OrderedLog::take(ByteReader& reader) {
    Bytes bytes;
    for (auto threads = reader.take<std::uint64_t>(); threads > 0; --threads) reader.append_list(bytes);
    for (ByteReader lines(bytes); !lines.done();) {
        Line& line = held_.emplace_back();
        line.key = lines.take<EventKey>();
        lines.append_list(line.text);
    }
}

void OrderedLog::write_before(Time settled) {
    std::ranges::stable_sort(held_, {}, &Line::key);
    const auto end = std::ranges::partition_point(held_, [&](const Line& line) { return line.key.time < settled; });
    std::for_each(held_.begin(), end, [&](const Line& line) { write_(line.text); });
    held_.erase(held_.begin(), end);
}

}  // namespace herald
