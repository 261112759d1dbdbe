#include "herald/tools/studies/job_runner.h"

#include <atomic>
#include <numeric>
#include <thread>

#include <gtest/gtest.h>

namespace herald {
namespace {

/// Jobs whose result is their own number, which `taken` collects.
Jobs numbered_jobs(std::uint64_t count, std::uint32_t threads, std::vector<std::uint64_t>& taken) {
    Jobs jobs{.count = count, .threads = threads, .in_order = true};
    jobs.work = [](std::uint64_t job, std::uint32_t, const StopCheck&) {
        Bytes bytes;
        put(bytes, job);
        return std::optional(bytes);
    };
    jobs.take = [&taken](std::uint64_t job, const Bytes& result) {
        EXPECT_EQ(ByteReader(result).take<std::uint64_t>(), job);
        taken.push_back(job);
    };
    return jobs;
}

std::vector<std::uint64_t> numbers_below(std::uint64_t count) {
    std::vector<std::uint64_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
}

TEST(JobRunner, HoldsBackFewResultsBehindASlowJob) {
    std::vector<std::uint64_t> taken;
    Jobs jobs = numbered_jobs(200, 3, taken);
    std::atomic<int> started = 0;
    jobs.work = [&, work = jobs.work](std::uint64_t job, std::uint32_t thread, const StopCheck& stopped) {
        ++started;
        EXPECT_LT(thread, 3);
        if (job == 0) {
            std::this_thread::sleep_for(std::chrono::milliseconds(30));
            EXPECT_LE(started, 6);
        }
        return work(job, thread, stopped);
    };
    EXPECT_TRUE(run_jobs(jobs, *single_rank()));
    EXPECT_EQ(taken, numbers_below(200));
}

TEST(JobRunner, TakesOnlyResultsBeforeAJobThatGivesUp) {
    for (const std::uint32_t threads : {1U, 4U}) {
        std::vector<std::uint64_t> taken;
        Jobs jobs = numbered_jobs(100, threads, taken);
        jobs.work = [work = jobs.work](std::uint64_t job, std::uint32_t thread, const StopCheck& stopped) {
            return job == 40 ? std::nullopt : work(job, thread, stopped);
        };
        EXPECT_FALSE(run_jobs(jobs, *single_rank()));
        EXPECT_LE(taken.size(), 40);
        EXPECT_EQ(taken, numbers_below(taken.size()));
    }
}

TEST(JobRunner, AnExceptionStopsTheOtherJobsAndReachesTheCaller) {
    std::vector<std::uint64_t> taken;
    Jobs jobs = numbered_jobs(100, 2, taken);
    jobs.work = [](std::uint64_t job, std::uint32_t, const StopCheck& stopped) -> std::optional<Bytes> {
        if (job == 1) throw std::logic_error("job 1");
        while (!stopped()) std::this_thread::yield();
        return std::nullopt;
    };
    EXPECT_THROW(run_jobs(jobs, *single_rank()), std::logic_error);
}

TEST(JobRunner, StartsNothingOnceAskedToStop) {
    std::vector<std::uint64_t> taken;
    Jobs jobs = numbered_jobs(5, 2, taken);
    jobs.should_stop = [] { return true; };
    EXPECT_FALSE(run_jobs(jobs, *single_rank()));
    EXPECT_TRUE(taken.empty());
}

}  // namespace
}  // namespace herald
