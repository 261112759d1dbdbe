#pragma once

#include <array>
#include <memory>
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

}  // namespace herald
