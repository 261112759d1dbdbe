#include "herald/kernel/window_events.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

// Comparison sorts spend most of their time here on mispredicted branches. So events are sorted by coarse time
// without branches, which nearly always gives the key order too, and what is left out of order is then mended.
namespace herald {
namespace {

constexpr unsigned coarse_bits = 24;
constexpr unsigned few_bits = 7;
constexpr std::size_t few = 1U << few_bits;

bool earlier(const Event* a, const Event* b) {
    // Times are not negative, so the two words compare as one number.
    __extension__ using Wide = unsigned __int128;
    return (static_cast<Wide>(a->key.time.ps) << 64U | a->key.origin) <
           (static_cast<Wide>(b->key.time.ps) << 64U | b->key.origin);
}

constexpr std::size_t keys_at_once = 32;

/// Counts, for each of the `keys_at_once` keys from `first` on, how many of all the `keys` are less.
/// The thread sanitizer is not yet running when the loader picks a clone. Clang omits what clones instantiate.
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__) && !defined(__clang__)
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
void count_less(const std::int32_t* __restrict first, std::span<const std::int32_t> keys, std::int32_t* __restrict counts) {
    std::array<std::int32_t, keys_at_once> less{};
    for (const std::int32_t key : keys) {
#pragma GCC unroll 32
        for (std::size_t i = 0; i < keys_at_once; ++i) less[i] += first[i] > key ? 1 : 0;
    }
    std::ranges::copy(less, counts);
}

}  // namespace

void WindowEvents::fill(std::span<const std::span<const Event>> pieces, Time start, Time end) {
    start_ = start;
    shift_ = static_cast<unsigned>(std::bit_width(static_cast<std::uint64_t>((end - start).ps) >> coarse_bits));

    std::uint32_t* const place = place_.data();
    busy_.clear();
    for (std::size_t piece = 0; piece < pieces.size(); ++piece) {
        // The processor's own prefetcher does not follow from one piece to the next.
        const Event* ahead = pieces[std::min(piece + 2, pieces.size() - 1)].data();
        for (const Event& event : pieces[piece]) {
            __builtin_prefetch(ahead++);
            const std::uint32_t node = index_of(event.target());
            if (place[node]++ == 0) busy_.push_back(node);
        }
    }

    std::uint32_t total = 0;
    starts_.clear();
    for (const std::uint32_t node : busy_) {
        starts_.push_back(total);
        total += std::exchange(place[node], total);
    }
    starts_.push_back(total);
    if (events_.size() < total) events_.resize(total);
    const Event** const events = events_.data();
    for (const auto piece : pieces) {
        for (const Event& event : piece) events[place[index_of(event.target())]++] = &event;
    }
    for (const std::uint32_t node : busy_) place[node] = 0;
}

EventList WindowEvents::sorted(std::size_t index) {
    const EventList events = unsorted(index);
    if (events.size() == 1) return events;
    if (sorted_.size() < events.size()) sorted_.resize(events.size());
    if (events.size() <= few) {
        sort_few(events);
    } else {
        sort_many(events);
    }

    const std::span order(sorted_.data(), events.size());
    for (auto next = order.begin() + 1; next < order.end(); ++next) {
        if (!earlier(next[0], next[-1])) [[likely]] {
            continue;
        }
        const std::uint32_t time = coarse_time(*next);
        auto first = next - 1;
        while (first != order.begin() && coarse_time(first[-1]) == time) --first;
        while (next + 1 != order.end() && coarse_time(next[1]) == time) ++next;
        std::sort(first, next + 1, [](const Event* a, const Event* b) { return earlier(a, b); });
    }
    return order;
}

void WindowEvents::sort_few(EventList events) {
    std::array<std::int32_t, few + keys_at_once> keys;
    std::array<std::int32_t, few> ranks;
    const std::size_t size = events.size();
    for (std::uint32_t i = 0; i < size; ++i)
        keys[i] = static_cast<std::int32_t>(coarse_time(events[i]) << few_bits | i);
    std::fill_n(&keys[size], keys_at_once, 0);
    for (std::size_t done = 0; done < size; done += keys_at_once)
        count_less(&keys[done], {keys.data(), size}, &ranks[done]);
    const Event** const sorted = sorted_.data();
    for (std::size_t i = 0; i < size; ++i) sorted[ranks[i]] = events[i];
}

void WindowEvents::sort_many(EventList events) {
    constexpr std::size_t digits = coarse_bits / 8;
    std::array<std::array<std::uint32_t, 256>, digits> places{};
    for (const Event* event : events) {
        const std::uint32_t time = coarse_time(event);
        for (std::size_t digit = 0; digit < digits; ++digit) ++places[digit][time >> (8 * digit) & 255U];
    }
    spare_.resize(sorted_.size());
    for (std::size_t digit = 0; digit < digits; ++digit) {
        std::uint32_t total = 0;
        for (std::uint32_t& place : places[digit]) total += std::exchange(place, total);
        std::swap(sorted_, spare_);
        for (const Event* event : events) sorted_[places[digit][coarse_time(event) >> (8 * digit) & 255U]++] = event;
        events = {sorted_.data(), events.size()};
    }
}

}  // namespace herald
