#include "herald/kernel/calendar.h"

#include <bit>
#include <utility>

namespace herald {
namespace {

/// Narrow buckets leave few events in the bucket that the window's end cuts through.
constexpr std::uint64_t buckets_in_window = 4;

constexpr std::uint64_t bit(std::uint64_t place) { return std::uint64_t{1} << place; }

}  // namespace

Calendar::Calendar(Time window, ChunkPool& pool)
    : shift_(static_cast<unsigned>(std::bit_width(static_cast<std::uint64_t>(window.ps) / buckets_in_window / 2))),
      pool_(&pool) {}

Time Calendar::earliest() const {
    const Time distant = distant_.empty() ? never : distant_.earliest().key.time;
    return filled_words_ == 0 ? distant : std::min(distant, ring_[first_filled() % ring_size].earliest);
}

std::span<const std::span<const Event>> Calendar::take_before(Time end) {
    if (end.ps <= 0) return taken_;

    const std::uint64_t last = static_cast<std::uint64_t>(end.ps) >> shift_;
    const auto take_ring = [&] {
        while (filled_words_ != 0) {
            const std::uint64_t number = first_filled();
            if (ring_[number % ring_size].earliest >= end) break;
            const std::size_t from = taken_.size();
            take_bucket(number % ring_size);
            if (number == last) put_back(from, end);
        }
    };
    take_ring();
    while (!distant_.empty() && distant_.earliest().key.time < end) {
        // The ring holds nothing before `end`, so it can turn to where these events are.
        first_ = std::max(first_, static_cast<std::uint64_t>(distant_.earliest().key.time.ps) >> shift_);
        const Time reach{static_cast<std::int64_t>((first_ + std::min(last - first_ + 1, ring_size)) << shift_)};
        while (!distant_.empty() && distant_.earliest().key.time < reach) add(distant_.take_earliest());
        take_ring();
    }
    first_ = last;
    return taken_;
}

void Calendar::recycle() {
    for (Chunk* chunk : lent_) pool_->give_back(chunk);
    lent_.clear();
    taken_.clear();
}

Event& Calendar::add_slowly(EventKey key) {
    const auto number = static_cast<std::uint64_t>(key.time.ps) >> shift_;
    if (number - first_ >= ring_size) return distant_.add(key);
    extend(number % ring_size);
    return append(ring_[number % ring_size], key);
}

void Calendar::extend(std::uint64_t place) {
    Chunk* chunk = pool_->take();

    Bucket& bucket = ring_[place];
    chunk->next = bucket.tail == nullptr ? chunk : std::exchange(bucket.tail->next, chunk);
    bucket.tail = chunk;
    bucket.next = chunk->events;
    bucket.limit = bucket.next + Chunk::capacity;
    filled_[place / 64] |= bit(place % 64);
    filled_words_ |= bit(place / 64);
}

std::uint64_t Calendar::first_filled() const {
    const std::uint64_t start = first_ % ring_size;
    if (const std::uint64_t near = filled_[start / 64] >> (start % 64); near != 0) {
        return first_ + std::countr_zero(near);
    }
    const std::uint64_t later_words = filled_words_ & ~(bit(start / 64 + 1) - 1);
    const std::uint64_t word = std::countr_zero(later_words != 0 ? later_words : filled_words_);
    const std::uint64_t place = word * 64 + std::countr_zero(filled_[word]);
    return first_ + (place - start) % ring_size;
}

void Calendar::take_bucket(std::uint64_t place) {
    Bucket& bucket = ring_[place];
    for (Chunk* chunk = bucket.tail->next;; chunk = chunk->next) {
        const Event* begin = chunk->events;
        taken_.emplace_back(begin, chunk == bucket.tail ? bucket.next : begin + Chunk::capacity);
        lent_.push_back(chunk);
        if (chunk == bucket.tail) break;
    }
    bucket = {};
    filled_[place / 64] &= ~bit(place % 64);
    if (filled_[place / 64] == 0) filled_words_ &= ~bit(place / 64);
}

void Calendar::put_back(std::size_t from, Time end) {
    for (std::size_t piece = from; piece < taken_.size(); ++piece) {
        Event* const begin = lent_[piece]->events;
        Event* kept = begin;
        for (const Event& event : taken_[piece]) {
            if (event.key.time < end) {
                *kept++ = event;
            } else {
                add(event);
            }
        }
        taken_[piece] = {begin, kept};
    }
}

}  // namespace herald
