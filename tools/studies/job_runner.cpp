#include "herald/tools/studies/job_runner.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

namespace herald {
namespace {

using PollClock = std::chrono::steady_clock;

/// A message from rank 0 is the number of a job, or one of these.
constexpr std::uint64_t stop_order = UINT64_MAX;
constexpr std::uint64_t end_complete = UINT64_MAX - 1;
constexpr std::uint64_t end_incomplete = UINT64_MAX - 2;

struct JobResult {
    std::uint64_t job = 0;
    bool gave_up = true;
    Bytes bytes{};
};

/// The threads of one rank, which start as jobs are added. Every job gets one result.
class JobThreads {
  public:
    JobThreads(const Jobs& jobs, const Transport& transport) : jobs_(jobs), alone_(transport.ranks() == 1) {}
    JobThreads(const JobThreads&) = delete;
    JobThreads& operator=(const JobThreads&) = delete;
    ~JobThreads() { stop(); }

    void add(std::uint64_t job) {
        {
            const std::scoped_lock lock(mutex_);
            waiting_.push_back(job);
        }
        added_.notify_one();
        if (threads_.size() == jobs_.threads) return;
        threads_.emplace_back([this, thread = static_cast<std::uint32_t>(threads_.size())](
                                  const std::stop_token& ending) { work(thread, ending); });
    }

    /// Returns the results that are ready, or rethrows a job's exception. It waits for one until it is time to poll.
    std::vector<JobResult> collect() {
        // Nothing wakes a rank for a message, and waiting inside MPI would take a core from the jobs. The pause starts
        // short, so that it adds little to a brief call.
        using namespace std::chrono_literals;
        const auto pause = alone_ ? 20ms : std::clamp<PollClock::duration>((PollClock::now() - began_) / 32, 10us, 1ms);
        std::unique_lock lock(mutex_);
        ended_.wait_for(lock, pause, [&] { return !results_.empty(); });
        if (failure_) std::rethrow_exception(failure_);
        return std::exchange(results_, {});
    }

    void stop() { stopped_ = true; }
    [[nodiscard]] bool stopped() const { return stopped_.load(std::memory_order_relaxed); }

  private:
    void work(std::uint32_t thread, const std::stop_token& ending) {
        const StopCheck stop_check = [this] { return stopped(); };
        std::unique_lock lock(mutex_);
        while (added_.wait(lock, ending, [&] { return !waiting_.empty(); })) {
            JobResult result{waiting_.front()};
            waiting_.pop_front();
            lock.unlock();
            std::exception_ptr failure;
            try {
                if (std::optional<Bytes> bytes =
                        stopped() ? std::nullopt : jobs_.work(result.job, thread, stop_check)) {
                    result.gave_up = false;
                    result.bytes = std::move(*bytes);
                }
            } catch (...) {
                failure = std::current_exception();
            }
            lock.lock();
            if (failure) stop();
            if (!failure_) failure_ = std::move(failure);
            results_.push_back(std::move(result));
            ended_.notify_one();
        }
    }

    const Jobs& jobs_;
    bool alone_;
    PollClock::time_point began_ = PollClock::now();
    std::atomic<bool> stopped_ = false;
    std::mutex mutex_;
    std::condition_variable_any added_;
    std::condition_variable ended_;
    std::deque<std::uint64_t> waiting_;
    std::vector<JobResult> results_;
    std::exception_ptr failure_;
    std::vector<std::jthread> threads_;  ///< Last, so that they end first.
};

/// Rank 0's part, which hands out the jobs and takes their results.
class JobScheduler {
  public:
    JobScheduler(const Jobs& jobs, Transport& transport)
        : jobs_(jobs), transport_(transport), threads_(jobs, transport) {
        // A second job in a thread's queue keeps it busy while its result is taken. Unordered jobs may differ much in
        // length, so on several ranks none waits in one rank's queue while another rank could be free.
        const std::uint32_t depth = jobs.in_order || transport.ranks() == 1 ? 2 : 1;
        capacity_ = std::uint64_t{depth} * jobs.threads * transport.ranks();
        while (free_ranks_.size() < capacity_)
            free_ranks_.push_back(static_cast<std::uint32_t>(free_ranks_.size() % transport.ranks()));
    }

    bool run() {
        while (true) {
            if (jobs_.should_stop && jobs_.should_stop()) stop();
            hand_out();
            if (free_ranks_.size() == capacity_) break;
            for (JobResult& result : threads_.collect()) accept(0, std::move(result));
            for (std::uint32_t others = 1; others < transport_.ranks(); ++others) {
                const std::optional<RankMessage> message = transport_.poll(Topic::scheme);
                if (!message) break;
                ByteReader reader(message->bytes);
                JobResult result{reader.take<std::uint64_t>(), reader.done()};
                if (!result.gave_up) reader.append_list(result.bytes);
                accept(message->from, std::move(result));
            }
        }
        const bool complete = taken_ == jobs_.count;
        send_to_all(complete ? end_complete : end_incomplete);
        transport_.flush();
        return complete;
    }

  private:
    void hand_out() {
        for (; !stopped_ && !free_ranks_.empty() && next_ < std::min(jobs_.count, taken_ + capacity_); ++next_) {
            if (free_ranks_.front() == 0) {
                threads_.add(next_);
            } else {
                send(free_ranks_.front(), next_);
            }
            free_ranks_.pop_front();
        }
    }

    void accept(std::uint32_t rank, JobResult result) {
        free_ranks_.push_back(rank);
        if (result.gave_up) return stop();
        ready_.emplace(result.job, std::move(result.bytes));
        while (!ready_.empty() && (!jobs_.in_order || ready_.begin()->first == taken_)) {
            const auto first = ready_.extract(ready_.begin());
            ++taken_;
            hand_out();
            jobs_.take(first.key(), first.mapped());
        }
    }

    void stop() {
        if (std::exchange(stopped_, true)) return;
        threads_.stop();
        send_to_all(stop_order);
    }

    void send(std::uint32_t rank, std::uint64_t order) {
        Bytes bytes;
        put(bytes, order);
        transport_.post(rank, Topic::scheme, std::move(bytes));
    }

    void send_to_all(std::uint64_t order) {
        for (std::uint32_t rank = 1; rank < transport_.ranks(); ++rank) send(rank, order);
    }

    const Jobs& jobs_;
    Transport& transport_;
    JobThreads threads_;
    std::uint64_t capacity_ = 0;            ///< The most jobs that are handed out and not yet taken.
    std::deque<std::uint32_t> free_ranks_;  ///< A rank appears once for each job that it has room for.
    std::map<std::uint64_t, Bytes> ready_;  ///< The results that wait for an earlier one, by job.
    std::uint64_t next_ = 0;
    std::uint64_t taken_ = 0;
    bool stopped_ = false;
};

/// The part of every other rank.
bool serve_jobs(const Jobs& jobs, Transport& transport) {
    JobThreads threads(jobs, transport);
    while (true) {
        if (jobs.should_stop && jobs.should_stop()) threads.stop();
        while (const std::optional<RankMessage> message = transport.poll(Topic::scheme)) {
            const auto order = ByteReader(message->bytes).take<std::uint64_t>();
            if (order == end_complete || order == end_incomplete) {
                transport.flush();
                return order == end_complete;
            }
            if (order == stop_order) {
                threads.stop();
            } else {
                threads.add(order);
            }
        }
        for (const JobResult& result : threads.collect()) {
            Bytes bytes;
            put(bytes, result.job);
            if (!result.gave_up) put_list(bytes, result.bytes);
            transport.post(0, Topic::scheme, std::move(bytes));
        }
    }
}

/// Ordered jobs on one thread of one rank need no second thread, which would cost more than a small job does.
bool run_on_calling_thread(const Jobs& jobs) {
    const StopCheck stopped = [&] { return jobs.should_stop && jobs.should_stop(); };
    for (std::uint64_t job = 0; job < jobs.count; ++job) {
        const std::optional<Bytes> result = stopped() ? std::nullopt : jobs.work(job, 0, stopped);
        if (!result) return false;
        jobs.take(job, *result);
    }
    return true;
}

}  // namespace

bool run_jobs(const Jobs& jobs, Transport& transport) {
    if (jobs.in_order && jobs.threads == 1 && transport.ranks() == 1) return run_on_calling_thread(jobs);
    return transport.rank() == 0 ? JobScheduler(jobs, transport).run() : serve_jobs(jobs, transport);
}

}  // namespace herald
