#pragma once

#include <array>
#include <cstdint>
#include <list>
#include <unordered_map>
#include <vector>

#include "herald/gpu_qsm/plan/recipe.h"

namespace herald::qsm {

struct Group;

/// Memoizes recipes, and forgets the least recently used.
class RecipeCache {
  public:
    struct Entry {
        RecipeKey key;
        Recipe recipe;
        /// For the schedule: the tasks that wait to use this recipe at each level. Null where there are none.
        std::vector<Group*> waiting;
        std::list<Entry>::iterator place;
    };

    explicit RecipeCache(std::size_t capacity) : capacity_(capacity) {}

    /// Null on a miss.
    Entry* find(const RecipeKey& key) {
        Entry*& shortcut = shortcut_for(key);
        if (shortcut == nullptr || shortcut->key != key) {
            Entry* entry = search(key);
            if (entry == nullptr) return nullptr;
            shortcut = entry;
        }
        ++hits_;
        return shortcut;
    }

    /// Adds a recipe after a miss, even beyond the capacity. Entries stay where they are until `trim`.
    Entry& insert(const RecipeKey& key, Recipe recipe);

    /// Marks an entry as the most recently used. This is done for each batch, rather than for each task.
    void touch(Entry& entry) { entries_.splice(entries_.begin(), entries_, entry.place); }

    [[nodiscard]] bool overfull() const { return entries_.size() > capacity_; }
    /// Forgets the entries beyond the capacity.
    void trim() { keep(capacity_); }
    /// Forgets all but this many entries.
    void keep(std::size_t count);

    [[nodiscard]] std::uint64_t hits() const { return hits_; }
    [[nodiscard]] std::uint64_t misses() const { return misses_; }

  private:
    static constexpr unsigned shortcut_bits = 10;

    struct Hash {
        std::size_t operator()(const RecipeKey& key) const { return key.hash(); }
    };

    Entry*& shortcut_for(const RecipeKey& key) { return shortcuts_[key.hash() >> (64 - shortcut_bits)]; }
    Entry* search(RecipeKey key);

    std::size_t capacity_;
    std::list<Entry> entries_;  ///< The most recently used comes first.
    std::unordered_map<RecipeKey, Entry*, Hash> index_;
    std::array<Entry*, 1U << shortcut_bits> shortcuts_{};  ///< Spares most look-ups the index.
    std::uint64_t hits_ = 0;
    std::uint64_t misses_ = 0;
};

}  // namespace herald::qsm
