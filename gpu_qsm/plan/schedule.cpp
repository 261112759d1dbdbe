#include "herald/gpu_qsm/plan/schedule.h"

namespace herald::qsm {

void Schedule::run(Backend& backend, const HostData& host, RecipeCache& cache) {
    if (open_ == 0) return;
    const std::span groups(groups_.data(), open_);
    const auto by_depth = [](const auto& a, const auto& b) { return a->depth < b->depth; };
    if (!std::ranges::is_sorted(groups, by_depth)) std::ranges::sort(groups, by_depth);

    for (const auto& group : groups) backend.run(group->entry->recipe.program, group->tasks, host);
    backend.finish(host);

    for (const auto& group : groups) {
        cache.touch(*group->entry);
        group->entry->waiting[group->depth] = nullptr;
        group->tasks.clear();
    }
    done_ += groups.back()->depth + 1;
    batches_ += open_;
    open_ = 0;
    load_ = 0;
}

std::vector<Task>& Schedule::open_group(RecipeCache::Entry& entry, std::uint64_t depth) {
    if (open_ == groups_.size()) groups_.push_back(std::make_unique<Group>());
    Group& group = *groups_[open_++];
    group.entry = &entry;
    group.depth = depth;
    if (depth >= entry.waiting.size()) entry.waiting.resize(depth + 1);
    entry.waiting[depth] = &group.tasks;
    return group.tasks;
}

}  // namespace herald::qsm
