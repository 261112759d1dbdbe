#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "herald/kernel/event.h"

namespace herald {

/// The pending events of one timeline, sorted only roughly: by buckets of time a fraction of a window wide.
///
/// Adding an event appends it to its bucket. The buckets form a ring, and what lies beyond the ring waits in a heap.
/// Buckets are chains of chunks from one pool, so memory follows the number of pending events and nothing else.
class Calendar {
  public:
    explicit Calendar(Time window);

    /// `event` must not be earlier than the `end` of the last `take_before`.
    void add(const Event& event) {
        const auto number = static_cast<std::uint64_t>(event.key.time.ps) >> shift_;
        if (number - first_ >= ring_size) [[unlikely]] {
            add_distant(event);
            return;
        }
        Bucket& bucket = ring_[number % ring_size];
        if (bucket.next == bucket.limit) [[unlikely]] {
            extend(number % ring_size);
        }
        bucket.earliest = std::min(bucket.earliest, event.key.time);
        *bucket.next++ = event;
    }

    /// `never` when there is no event.
    [[nodiscard]] Time earliest() const;

    /// Removes the events before `end`. They come in pieces, which stay valid until the next call.
    std::span<const std::span<const Event>> take_before(Time end);

  private:
    static constexpr std::uint64_t ring_size = 4096;

    struct Chunk {
        std::array<Event, 127> events;
        Chunk* next;
    };

    struct Bucket {
        Event* next = nullptr;
        Event* limit = nullptr;
        Time earliest = never;
        Chunk* head = nullptr;
        Chunk* tail = nullptr;
    };

    void add_distant(const Event& event);
    void extend(std::uint64_t place);
    /// The number of the first bucket that holds events. There must be one.
    [[nodiscard]] std::uint64_t first_filled() const;
    void take_bucket(std::uint64_t place);
    /// Puts back the events of `taken_[from...]` that are not before `end`.
    void put_back(std::size_t from, Time end);

    unsigned shift_;
    std::uint64_t first_ = 0;  ///< The number of the bucket at which the ring starts.
    std::vector<Bucket> ring_{ring_size};
    std::array<std::uint64_t, ring_size / 64> filled_{};  ///< A bit for each bucket.
    std::uint64_t filled_words_ = 0;                      ///< A bit for each word of `filled_`.
    std::vector<Event> distant_;

    std::vector<std::unique_ptr<Chunk>> chunks_;
    std::vector<Chunk*> spare_;
    std::vector<Chunk*> lent_;  ///< The chunk behind each piece of `taken_`.
    std::vector<std::span<const Event>> taken_;
};

/// Orders a standard heap so that its front is the earliest event.
struct LaterEvent {
    bool operator()(const Event& a, const Event& b) const { return b.key < a.key; }
};

}  // namespace herald
