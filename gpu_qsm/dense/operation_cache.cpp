#include "herald/gpu_qsm/dense/operation_cache.h"

namespace herald::qsm {

OperationCache::Entry& OperationCache::insert(const OperationKey& key, CompiledOperation compiled) {
    ++misses_;
    entries_.push_front({key, std::move(compiled), {}, {}});
    Entry& entry = entries_.front();
    entry.place = entries_.begin();
    index_.emplace(key, &entry);
    return entry;
}

void OperationCache::keep(std::size_t count) {
    while (entries_.size() > count) {
        const OperationKey& key = entries_.back().key;
        recent_for(key) = nullptr;
        index_.erase(key);
        entries_.pop_back();
    }
}

OperationCache::Entry* OperationCache::search(OperationKey key) {
    const auto place = index_.find(key);
    return place == index_.end() ? nullptr : place->second;
}

}  // namespace herald::qsm
