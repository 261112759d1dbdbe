#include "herald/gpu_qsm/dense/schedule.h"

namespace herald::qsm {

void TaskBatch::grow() {
    const std::ptrdiff_t count = end - tasks.begin();
    tasks.resize(2 * tasks.size() + 4);
    end = tasks.begin() + count;
}

void Schedule::run(Backend& backend, const HostData& host, OperationCache& cache) {
    if (open_ == 0) return;
    const std::span batches(pending_.data(), open_);
    const auto by_depth = [](const auto& a, const auto& b) { return a->depth < b->depth; };
    if (!std::ranges::is_sorted(batches, by_depth)) std::ranges::sort(batches, by_depth);

    for (const auto& batch : batches)
        backend.run(batch->entry->compiled.program, {batch->tasks.begin(), batch->end}, host);
    backend.finish(host);

    for (const auto& batch : batches) {
        cache.touch(*batch->entry);
        batch->entry->waiting[batch->depth] = nullptr;
        batch->end = batch->tasks.begin();
    }
    done_ += batches.back()->depth + 1;
    batches_ += open_;
    open_ = 0;
    load_ = 0;
}

TaskBatch& Schedule::open_batch(OperationCache::Entry& entry, std::uint64_t depth) {
    if (open_ == pending_.size()) pending_.push_back(std::make_unique<TaskBatch>());
    TaskBatch& batch = *pending_[open_++];
    batch.entry = &entry;
    batch.depth = depth;
    if (depth >= entry.waiting.size()) entry.waiting.resize(depth + 1);
    entry.waiting[depth] = &batch;
    return batch;
}

}  // namespace herald::qsm
