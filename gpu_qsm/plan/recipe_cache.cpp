#include "herald/gpu_qsm/plan/recipe_cache.h"

namespace herald::qsm {

RecipeCache::Entry& RecipeCache::insert(const RecipeKey& key, Recipe recipe) {
    ++misses_;
    entries_.push_front({key, std::move(recipe), {}, {}});
    Entry& entry = entries_.front();
    entry.place = entries_.begin();
    index_.emplace(key, &entry);
    return entry;
}

void RecipeCache::keep(std::size_t count) {
    while (entries_.size() > count) {
        const RecipeKey& key = entries_.back().key;
        shortcut_for(key) = nullptr;
        index_.erase(key);
        entries_.pop_back();
    }
}

RecipeCache::Entry* RecipeCache::search(RecipeKey key) {
    const auto place = index_.find(key);
    return place == index_.end() ? nullptr : place->second;
}

}  // namespace herald::qsm
