#include "herald/tools/studies/sweep/pool.h"

#include <utility>

#include "herald/support/diagnostics.h"

namespace herald::sweep {

void Pool::add(std::uint64_t run) {
    {
        const std::scoped_lock lock(mutex_);
        waiting_.push_back(run);
    }
    added_.notify_one();
    if (threads_.size() == most_threads_) return;
    threads_.emplace_back([this](const std::stop_token& dismissed) { serve(dismissed); });
}

std::vector<Reply> Pool::take(std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    replied_.wait_for(lock, patience, [&] { return !replies_.empty(); });
    return std::exchange(replies_, {});
}

void Pool::serve(const std::stop_token& dismissed) {
    const Work work = work_;
    const std::function<bool()> should_stop = [this] { return stopped_.load(std::memory_order_relaxed); };
    std::unique_lock lock(mutex_);
    while (added_.wait(lock, dismissed, [&] { return !waiting_.empty(); })) {
        Reply reply{waiting_.front(), {}};
        waiting_.pop_front();
        lock.unlock();
        try {
            if (!stopped_) reply.outcome = work(reply.run, should_stop);
        } catch (const std::bad_alloc&) {
            reply.outcome = {Status::failed, "out of memory"};
        } catch (const std::exception& error) {
            reply.outcome = {Status::failed, printable(error.what())};
        } catch (...) {
            reply.outcome = {Status::failed, "an exception of an unknown type"};
        }
        lock.lock();
        replies_.push_back(std::move(reply));
        replied_.notify_one();
    }
}

}  // namespace herald::sweep
