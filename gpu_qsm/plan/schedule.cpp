#include "herald/gpu_qsm/plan/schedule.h"

namespace herald::qsm {

void Group::grow() {
    const std::ptrdiff_t count = end - room.begin();
    room.resize(2 * room.size() + 4);
    end = room.begin() + count;
}

void Schedule::run(Backend& backend, const HostData& host, RecipeCache& cache) {
    if (open_ == 0) return;
    const std::span groups(groups_.data(), open_);
    const auto by_depth = [](const auto& a, const auto& b) { return a->depth < b->depth; };
    if (!std::ranges::is_sorted(groups, by_depth)) std::ranges::sort(groups, by_depth);

    for (const auto& group : groups) backend.run(group->entry->recipe.program, {group->room.begin(), group->end}, host);
    backend.finish(host);

    for (const auto& group : groups) {
        cache.touch(*group->entry);
        group->entry->waiting[group->depth] = nullptr;
        group->end = group->room.begin();
    }
    done_ += groups.back()->depth + 1;
    batches_ += open_;
    open_ = 0;
    load_ = 0;
}

Group& Schedule::open_group(RecipeCache::Entry& entry, std::uint64_t depth) {
    if (open_ == groups_.size()) groups_.push_back(std::make_unique<Group>());
    Group& group = *groups_[open_++];
    group.entry = &entry;
    group.depth = depth;
    if (depth >= entry.waiting.size()) entry.waiting.resize(depth + 1);
    entry.waiting[depth] = &group;
    return group;
}

}  // namespace herald::qsm
