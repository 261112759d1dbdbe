#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "herald/gpu_qsm/dense/compiled_operation.h"

namespace herald::qsm {

/// The tasks of one call of the back end. They have the same level and the same program.
struct TaskBatch {
    OperationCache::Entry* entry = nullptr;
    std::uint64_t depth = 0;  ///< How many open levels lie below this one.
    std::vector<Task> tasks;
    /// The end of the tasks that are in use. Unlike `push_back`, writing here keeps a new task in registers.
    std::vector<Task>::iterator end = tasks.begin();

    /// Makes room for more tasks.
    void grow();
};

/// Tasks that wait to be run, in a batch for each level and program. The tasks of one level are on disjoint states.
/// Levels count up for ever, so that the level on a state from an earlier window needs no clearing.
class Schedule {
  public:
    /// Adds a task at the first open level above `after`, and returns that level.
    [[gnu::always_inline]] std::uint64_t add(OperationCache::Entry& entry, std::uint64_t after, const Task& task) {
        const std::uint64_t depth = std::max(after, done_) - done_;
        TaskBatch* batch = depth < entry.waiting.size() ? entry.waiting[depth] : nullptr;
        if (batch == nullptr) batch = &open_batch(entry, depth);
        if (batch->end == batch->tasks.end()) batch->grow();
        *batch->end++ = task;
        load_ += task_load + entry.compiled.program.first.size + entry.compiled.program.output.size;
        return done_ + depth + 1;
    }

    /// Whether so many tasks, or tasks on states so large, are waiting that they should be run before more are added.
    /// That bounds the memory of states that have been given up but not yet recycled.
    [[nodiscard]] bool full() const { return load_ >= max_load; }

    /// Makes one call of the back end for each batch, level by level, and waits for the results.
    void run(Backend& backend, const HostData& host, OperationCache& cache);

    /// How many calls of the back end have been made.
    [[nodiscard]] std::uint64_t batches() const { return batches_; }

  private:
    static constexpr std::uint64_t task_load = 512;
    static constexpr std::uint64_t max_load = 1U << 23U;

    TaskBatch& open_batch(OperationCache::Entry& entry, std::uint64_t depth);

    std::vector<std::unique_ptr<TaskBatch>> pending_;  ///< The first `open_` are in use. The rest keep their memory.
    std::size_t open_ = 0;
    std::uint64_t done_ = 0;  ///< The highest level that has been run.
    std::uint64_t load_ = 0;
    std::uint64_t batches_ = 0;
};

}  // namespace herald::qsm
