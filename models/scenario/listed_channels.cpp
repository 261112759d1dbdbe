#include "herald/models/scenario/listed_channels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "herald/models/scenario/common_keys.h"
#include "herald/support/diagnostics.h"
#include "herald/support/source.h"
#include "herald/support/wording.h"

namespace herald {
namespace {

namespace key = classical_keys;

constexpr double picoseconds_per_metre = 5000;

constexpr auto by_ends = [](const ClassicalChannel& a, const ClassicalChannel& b) {
    return a.from != b.from ? a.from < b.from : a.to < b.to;
};

Time delay_of(const Fields& channel) {
    const Field delay = channel[key::delay];
    if (const Time given = delay.time().value_or(Time{}); given >= picosecond) return given;
    if (const auto written = delay.decimal(); written && !written->is_zero() && !written->negative) return picosecond;
    return light_delay(channel[key::distance].number().value_or(0));
}

/// Returns whether `origin` is an entry with neither a delay nor a distance, so that it has the default length.
bool lacks_length(Json origin) {
    if (!origin.is(JsonKind::object) || origin.find(key::distance.name)) return false;
    const Decimal delay = Field(key::delay, origin.find(key::delay.name)).decimal().value_or(Decimal{});
    return delay.is_zero() || delay.negative;
}

}  // namespace

Time light_delay(double metres) { return std::max(Time{std::llround(metres * picoseconds_per_metre)}, picosecond); }

ListedChannels::ListedChannels(const Fields& top, const Names& nodes, Findings& findings) {
    if (const Field default_delay = top[key::classical_delay]; default_delay.json()) {
        default_origin_ = default_delay.json();
        default_delay_ = std::max(default_delay.time().value_or(Time{}), picosecond);
    }
    const Json one_way = top[key::cchannels].list();
    const Json two_way = top[key::cconnections].list();
    reserve_huge(entries_, one_way.size() + 2 * two_way.size());
    read_list(one_way, false, nodes, findings);
    read_list(two_way, true, nodes, findings);
    read_table(top.inside(key::cconnections_table), nodes, findings);
    read_table(top.inside(key::cchannels_table), nodes, findings);
    sort(nodes.size());
    drop_repeats(nodes, findings);
}

void ListedChannels::read_list(Json list, bool two_way, const Names& nodes, Findings& findings) {
    for (const Json entry : list) {
        const Fields channel(entry);
        const auto from = nodes.resolve(channel[two_way ? key::node1 : key::source].json(), findings);
        const auto to = nodes.resolve(channel[two_way ? key::node2 : key::destination].json(), findings);
        const Time delay = delay_of(channel);
        if (!from || !to) continue;
        if (*from == *to) {
            findings.ignored.fold(entry, "has no effect: the channel joins a node to itself");
            continue;
        }
        entries_.push_back({{NodeId{*from}, NodeId{*to}, delay}, entry});
        if (two_way) entries_.push_back({{NodeId{*to}, NodeId{*from}, delay}, entry});
    }
}

void ListedChannels::read_table(const Fields& table, const Names& nodes, Findings& findings) {
    const Json labels = table[key::labels].list();
    const Json rows = table[key::round_trips].list();
    if (!table[key::table_type].valid() || !labels || !rows) return;

    std::vector<std::optional<std::uint32_t>> ends;
    Names seen("label");
    for (const Json label : labels) {
        ends.push_back(nodes.resolve(label, findings));
        if (ends.back() && !seen.add(label.text())) {
            findings.errors.add(label, in_quotes(label.text()) + " is listed twice");
            ends.back().reset();
        }
    }

    const auto fits = [&](Json list, std::string_view parts) {
        if (list.size() == ends.size()) return true;
        findings.errors.add(list, fmt::format("has {} {}, but there are {} labels", list.size(), parts, ends.size()));
        return false;
    };
    bool square = fits(rows, "rows");
    std::vector<Json> cells;
    for (const Json row : rows) {
        if (!row.is(JsonKind::list) || !fits(row, "entries")) square = false;
        for (const Json cell : row) cells.push_back(cell);
    }
    if (!square) return;

    const auto round_trip = [](Json cell) { return Field(key::round_trips, cell).time().value_or(Time{}); };
    for (std::size_t row = 0; row < ends.size(); ++row) {
        for (std::size_t column = 0; column < ends.size(); ++column) {
            const auto from = ends[row];
            const auto to = ends[column];
            if (row == column || !from || !to) continue;
            const Json cell = cells[row * ends.size() + column];
            const Time sum = round_trip(cell) + round_trip(cells[column * ends.size() + row]);
            entries_.push_back({{NodeId{*from}, NodeId{*to}, std::max(Time{sum.ps / 4}, picosecond)}, cell});
        }
    }
}

/// A counting sort by sender, which mostly leaves each sender's in order too.
void ListedChannels::sort(std::size_t nodes) {
    if (std::is_sorted(entries_.begin(), entries_.end(), by_ends)) return;
    std::vector<std::uint32_t> next(nodes + 1);
    for (const Entry& entry : entries_) ++next[index_of(entry.from) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    std::vector<Entry> sorted;
    reserve_huge(sorted, entries_.size());
    sorted.resize(entries_.size());
    for (const Entry& entry : entries_) sorted[next[index_of(entry.from)]++] = entry;
    entries_ = std::move(sorted);

    auto first = entries_.begin();
    for (const std::uint32_t end : next) {
        const auto last = entries_.begin() + end;
        if (!std::is_sorted(first, last, by_ends)) std::stable_sort(first, last, by_ends);
        first = last;
    }
}

void ListedChannels::drop_repeats(const Names& nodes, Findings& findings) {
    std::size_t kept = 0;
    for (const Entry& entry : entries_) {
        if (kept == 0 || by_ends(entries_[kept - 1], entry)) {
            entries_[kept++] = entry;
            continue;
        }
        const Time first = entries_[kept - 1].delay;
        if (first == entry.delay) continue;
        findings.errors.add(entry.origin,
                            fmt::format("the channel from {} to {} has a delay of {} ps here and of {} ps "
                                        "in another entry; keep only one",
                                        in_quotes(nodes[index_of(entry.from)]), in_quotes(nodes[index_of(entry.to)]),
                                        entry.delay.ps, first.ps));
    }
    entries_.resize(kept);
}

const ListedChannels::Entry* ListedChannels::find(NodeId from, NodeId to) const {
    const auto found = std::lower_bound(entries_.begin(), entries_.end(), ClassicalChannel{from, to, {}}, by_ends);
    return found != entries_.end() && found->from == from && found->to == to ? &*found : nullptr;
}

std::optional<Time> ListedChannels::delay(NodeId from, NodeId to) const {
    const Entry* own = find(from, to);
    return own != nullptr ? own->delay : default_delay_;
}

Json ListedChannels::origin(NodeId from, NodeId to) const {
    const Entry* own = find(from, to);
    return own != nullptr ? own->origin : default_origin_;
}

bool outruns_light(Time delay, double metres) { return delay.seconds() < 0.9 * light_delay(metres).seconds(); }

void ListedChannels::warn_if_too_quick(std::array<NodeId, 2> ends, std::array<std::string_view, 2> names, double metres,
                                       Findings& findings, std::string_view bound) const {
    const Time taken = delay(ends[0], ends[1]).value_or(latest_time);
    if (!outruns_light(taken, metres)) return;
    const Json given = origin(ends[0], ends[1]);
    const bool defaulted = lacks_length(given);
    findings.warnings.fold(given, defaulted ? "default length" : "faster than light", [&] {
        const std::string fibre = fmt::format("{}{:.6g} km of fibre from {} to {}", bound, metres / 1000,
                                              in_quotes(names[0]), in_quotes(names[1]));
        if (defaulted)
            return fmt::format(R"(has no "distance" and no positive "delay", so it is taken as 1 km, beside {})",
                               fibre);
        return fmt::format(
            "messages outrun the fibre's light, so rates will be too high: they take {}, and light takes {} through "
            "the {}",
            with_unit(taken), with_unit(light_delay(metres)), fibre);
    });
}

void ListedChannels::report_unused(const std::function<bool(NodeId from, NodeId to)>& needed, std::string_view reason,
                                   Findings& findings) const {
    const std::string text = fmt::format("has no effect: {}", reason);
    for (const Entry& channel : entries_) {
        if (needed(channel.from, channel.to) || !channel.origin.is(JsonKind::object) || channel.origin.used()) continue;
        if (needed(channel.to, channel.from)) {
            const Entry* reverse = find(channel.to, channel.from);
            if (reverse != nullptr && reverse->origin == channel.origin) continue;
        }
        channel.origin.mark_used();
        findings.ignored.fold(channel.origin, text);
    }
}

ClassicalChannels ListedChannels::among_first(std::uint32_t nodes) const {
    std::vector<ClassicalChannel> channels;
    reserve_huge(channels, entries_.size());
    for (const ClassicalChannel& channel : entries_) {
        if (index_of(channel.from) < nodes && index_of(channel.to) < nodes) channels.push_back(channel);
    }
    return {nodes, channels, default_delay_};
}

}  // namespace herald
