#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "herald/kernel/event.h"

namespace herald {

/// Room for `capacity` events. The link lies apart from the events, so that walking a chain loads none of them.
struct Chunk {
    static constexpr std::size_t capacity = 64;

    Event* events = nullptr;
    Chunk* next = nullptr;
};

/// Owns the chunks of one worker's calendars. It hands out the chunk that came back last, which is the likeliest to be
/// in the cache, and frees memory only when it is destroyed.
class ChunkPool {
  public:
    /// Returns a chunk whose content is unspecified.
    Chunk* take() {
        if (spare_ == nullptr) grow();
        return std::exchange(spare_, spare_->next);
    }

    void give_back(Chunk* chunk) { chunk->next = std::exchange(spare_, chunk); }

  private:
    struct Slab {
        static constexpr std::size_t size = 32;
        std::array<std::array<Event, Chunk::capacity>, size> events;
        std::array<Chunk, size> chunks;
    };

    [[gnu::noinline]] void grow() {
        Slab& slab = *slabs_.emplace_back(std::make_unique<Slab>());
        for (std::size_t i = Slab::size; i-- > 0;) {
            slab.chunks[i].events = slab.events[i].data();
            give_back(&slab.chunks[i]);
        }
    }

    Chunk* spare_ = nullptr;
    std::vector<std::unique_ptr<Slab>> slabs_;
};

/// A priority queue of events in key order. The kernel uses it only for the few events that fit no calendar bucket.
class EventHeap {
  public:
    [[nodiscard]] bool empty() const { return events_.empty(); }
    /// Returns the event with the least key. The heap must not be empty.
    [[nodiscard]] const Event& earliest() const { return events_.front(); }

    /// Adds an event with this key. The caller must fill in the rest of it before the next call.
    Event& add(EventKey key) {
        std::size_t hole = events_.size();
        events_.emplace_back();
        for (; hole > 0 && key < events_[(hole - 1) / 2].key; hole = (hole - 1) / 2)
            events_[hole] = events_[(hole - 1) / 2];
        events_[hole].key = key;
        return events_[hole];
    }

    /// Removes and returns the event with the least key. The heap must not be empty.
    Event take_earliest() {
        std::pop_heap(events_.begin(), events_.end(), [](const Event& a, const Event& b) { return b.key < a.key; });
        const Event event = events_.back();
        events_.pop_back();
        return event;
    }

  private:
    std::vector<Event> events_;
};

/// The pending events of one timeline, sorted only roughly: by buckets of time a fraction of a window wide.
///
/// Adding an event appends it to its bucket. The buckets form a ring, and what lies beyond the ring waits in a heap.
/// Buckets are chains of chunks from a pool, so memory follows the number of pending events and nothing else.
class Calendar {
  public:
    /// `window` is the usual length of a step, which sets the width of the buckets. `pool` must outlive the calendar.
    Calendar(Time window, ChunkPool& pool);

    /// Adds an event, which must not be earlier than the `end` of the last `take_before`. The caller fills in the rest
    /// of it before the next call. That way no event is built in one place and then copied, which stalls a processor.
    [[gnu::always_inline]] Event& add(EventKey key) {
        const auto number = static_cast<std::uint64_t>(key.time.ps) >> shift_;
        Bucket& bucket = ring_[number % ring_size];
        if (number - first_ >= ring_size || bucket.next == bucket.limit) [[unlikely]] {
            return add_slowly(key);
        }
        return append(bucket, key);
    }

    void add(const Event& event) { add(event.key) = event; }

    /// Returns the time of the earliest event, or `never` if there is none.
    [[nodiscard]] Time earliest() const;

    /// Removes the events before `end` and returns them unsorted, in pieces that stay valid until `recycle`.
    std::span<const std::span<const Event>> take_before(Time end);

    /// Returns the memory of the taken events to the pool. Call it after each `take_before` that gave any pieces.
    void recycle();

  private:
    static constexpr std::uint64_t ring_size = 1024;

    struct alignas(32) Bucket {
        Event* next = nullptr;
        Event* limit = nullptr;
        Time earliest = never;
        Chunk* tail = nullptr;  ///< Its `next` is the first chunk of the chain.
    };

    [[gnu::always_inline]] static Event& append(Bucket& bucket, EventKey key) {
        bucket.earliest.ps = std::min(bucket.earliest.ps, key.time.ps);
        Event& event = *bucket.next++;
        event.key = key;
        return event;
    }

    Event& add_slowly(EventKey key);
    void extend(std::uint64_t place);
    /// The number of the first bucket that holds events. There must be one.
    [[nodiscard]] std::uint64_t first_filled() const;
    void take_bucket(std::uint64_t place);
    /// Puts back the events of `taken_[from...]` that are not before `end`.
    void put_back(std::size_t from, Time end);

    unsigned shift_;
    std::uint64_t first_ = 0;  ///< The number of the bucket at which the ring starts.
    std::vector<Bucket> ring_ = std::vector<Bucket>(ring_size);
    std::array<std::uint64_t, ring_size / 64> filled_{};  ///< A bit for each bucket.
    std::uint64_t filled_words_ = 0;                      ///< A bit for each word of `filled_`.
    EventHeap distant_;

    ChunkPool* pool_;
    std::vector<Chunk*> lent_;  ///< The chunk behind each piece of `taken_`.
    std::vector<std::span<const Event>> taken_;
};

}  // namespace herald
