#pragma once

#include <array>
#include <cstdint>
#include <list>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/dense/compiled_operation.h"

namespace herald::qsm {

struct TaskBatch;

/// Keeps compiled operations by key, and forgets the least recently used.
class OperationCache {
  public:
    struct Entry {
        OperationKey key;
        CompiledOperation compiled;
        /// For the schedule: the batch that waits to use this entry at each open level, or null.
        std::vector<TaskBatch*> waiting;
        std::list<Entry>::iterator place;
    };

    explicit OperationCache(std::size_t capacity) : capacity_(capacity) {}

    /// Returns the entry for a key and counts a hit, or returns null.
    Entry* find(const OperationKey& key) {
        Entry*& recent = recent_for(key);
        if (recent == nullptr || recent->key != key) {
            Entry* entry = search(key);
            if (entry == nullptr) return nullptr;
            recent = entry;
        }
        ++hits_;
        return recent;
    }

    /// Adds an entry after a miss, even beyond the capacity. Entries stay where they are until `trim` or `keep`.
    Entry& insert(const OperationKey& key, CompiledOperation compiled);

    /// Marks an entry as the most recently used. This is done for each batch, rather than for each task.
    void touch(Entry& entry) { entries_.splice(entries_.begin(), entries_, entry.place); }

    /// Whether there are more entries than the capacity.
    [[nodiscard]] bool overfull() const { return entries_.size() > capacity_; }
    /// Forgets the entries beyond the capacity.
    void trim() { keep(capacity_); }
    /// Forgets all but this many entries.
    void keep(std::size_t count);

    [[nodiscard]] std::uint64_t hits() const { return hits_; }
    [[nodiscard]] std::uint64_t misses() const { return misses_; }

  private:
    static constexpr unsigned recent_bits = 10;

    struct Hash {
        std::size_t operator()(const OperationKey& key) const { return key.hash(); }
    };

    Entry*& recent_for(const OperationKey& key) { return recent_[key.hash() >> (64 - recent_bits)]; }
    Entry* search(OperationKey key);

    std::size_t capacity_;
    std::list<Entry> entries_;  ///< The most recently used comes first.
    std::unordered_map<OperationKey, Entry*, Hash> index_;
    std::array<Entry*, 1U << recent_bits> recent_{};  ///< A direct-mapped cache in front of `index_`.
    std::uint64_t hits_ = 0;
    std::uint64_t misses_ = 0;
};

}  // namespace herald::qsm
