#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "herald/gpu_qsm/plan/recipe_cache.h"

namespace herald::qsm {

/// The tasks of one call of the back end.
struct Group {
    RecipeCache::Entry* entry = nullptr;
    std::uint64_t depth = 0;  ///< How many open levels lie below this one.
    std::vector<Task> room;
    std::vector<Task>::iterator end =
        room.begin();  ///< Of the tasks. Unlike `push_back`, this keeps a new one in registers.

    void grow();
};

/// Tasks that wait to be run, in a group for each level and recipe. The tasks of one level are on disjoint states.
/// Levels count up for ever, so that the level on a state from an earlier window needs no clearing.
class Schedule {
  public:
    /// Adds a task at the first open level above `after`, and returns that level.
    [[gnu::always_inline]] std::uint64_t add(RecipeCache::Entry& entry, std::uint64_t after, const Task& task) {
        const std::uint64_t depth = std::max(after, done_) - done_;
        Group* group = depth < entry.waiting.size() ? entry.waiting[depth] : nullptr;
        if (group == nullptr) group = &open_group(entry, depth);
        if (group->end == group->room.end()) group->grow();
        *group->end++ = task;
        load_ += task_load + entry.recipe.program.first.size + entry.recipe.program.output.size;
        return done_ + depth + 1;
    }

    /// Whether so many tasks, or tasks on states so large, are waiting that they should be run before more are added.
    /// That bounds the memory of states that have been given up but not yet recycled.
    [[nodiscard]] bool full() const { return load_ >= max_load; }

    /// Makes one call of the back end for each group, level by level, and waits for the results.
    void run(Backend& backend, const HostData& host, RecipeCache& cache);

    [[nodiscard]] std::uint64_t batches() const { return batches_; }

  private:
    static constexpr std::uint64_t task_load = 512;
    static constexpr std::uint64_t max_load = 1U << 23U;

    Group& open_group(RecipeCache::Entry& entry, std::uint64_t depth);

    std::vector<std::unique_ptr<Group>> groups_;  ///< The first `open_` are in use. The rest keep their memory.
    std::size_t open_ = 0;
    std::uint64_t done_ = 0;  ///< The highest level that has been run.
    std::uint64_t load_ = 0;
    std::uint64_t batches_ = 0;
};

}  // namespace herald::qsm
