#pragma once

#include <cstdint>
#include <vector>

namespace herald::egs {

/// A request of the queueing model.
struct Job {
    std::uint64_t arrived = 0;  ///< In ticks.
    std::uint32_t flow = 0;
    std::uint32_t link = 0;  ///< In a queue, the next cell. In service, the queue that it came from.
};

/// First-in, first-out queues in one pool of cells, which grows only with the most jobs that wait at one time.
/// Each queue ends in a blank cell, so that an empty one needs no branch.
class JobQueues {
  public:
    static constexpr std::size_t most_cells = std::size_t{1} << 25U;

    explicit JobQueues(std::uint32_t queues);

    /// Appends a job to `queue`. Throws `InputError` if the pool would outgrow `most_cells`.
    void push(std::uint32_t queue, std::uint64_t arrived, std::uint32_t flow) {
        if (spare_ == none) [[unlikely]] {
            grow();
        }
        const std::uint32_t blank = spare_;
        spare_ = cells_[blank].link;
        cells_[ends_[queue].tail] = {arrived, flow, blank};
        ends_[queue].tail = blank;
    }

    /// Returns the oldest job of `queue`, which must not be empty.
    [[nodiscard]] const Job& front(std::uint32_t queue) const { return cells_[ends_[queue].head]; }

    /// Removes and returns the oldest job of `queue`, which must not be empty. The job's `link` is then `queue`.
    Job pop(std::uint32_t queue) {
        const std::uint32_t head = ends_[queue].head;
        Job& cell = cells_[head];
        ends_[queue].head = cell.link;
        cell.link = spare_;
        spare_ = head;
        return {cell.arrived, cell.flow, queue};
    }

  private:
    static constexpr std::uint32_t none = UINT32_MAX;

    struct Ends {
        std::uint32_t head;
        std::uint32_t tail;
    };

    void grow();

    std::vector<Ends> ends_;
    std::vector<Job> cells_;
    std::uint32_t spare_ = none;
};

}  // namespace herald::egs
