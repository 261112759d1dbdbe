#include "herald/gpu_qsm/server/run_thread.h"

#include <cerrno>
#include <system_error>
#include <utility>

#include <sys/eventfd.h>
#include <unistd.h>

#include "herald/gpu_qsm/backend/lost.h"

namespace herald::qsm {

CompletionQueue::CompletionQueue() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (descriptor_ < 0) throw Error("cannot start the QSM server: " + std::generic_category().message(errno));
}

CompletionQueue::~CompletionQueue() { close(descriptor_); }

void CompletionQueue::wake() const { eventfd_write(descriptor_, 1); }

void CompletionQueue::post(Completion done) {
    {
        const std::scoped_lock lock(mutex_);
        posted_.push_back(std::move(done));
    }
    wake();
}

std::vector<Completion> CompletionQueue::take() {
    eventfd_t count = 0;
    eventfd_read(descriptor_, &count);
    const std::scoped_lock lock(mutex_);
    return std::exchange(posted_, {});
}

RunThread::RunThread(const RunToken& token, MakeCore make_core, TrialService trials, std::string server_info,
                     CompletionQueue& completions)
    : token_(token),
      server_info_(std::move(server_info)),
      completions_(completions),
      thread_([this, make = std::move(make_core), service = std::move(trials)]() mutable { work(make, service); }) {}

void RunThread::submit(Job job) {
    {
        const std::scoped_lock lock(mutex_);
        jobs_.push_back(std::move(job));
    }
    changed_.notify_one();
}

void RunThread::abandon() {
    const std::scoped_lock lock(mutex_);
    abandoned_ = true;
    changed_.notify_one();
}

std::optional<RunThread::Job> RunThread::next_job() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return abandoned_ || !jobs_.empty(); });
    if (abandoned_) return std::nullopt;
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    return job;
}

void RunThread::work(const MakeCore& make_core, TrialService& given) {
    Completion last{token_, {}, true, {}};
    try {
        const std::unique_ptr<ServerCore> core = make_core();
        TrialService trials = std::move(given);
        while (const std::optional<Job> job = next_job()) {
            if (job->kind == Call::Kind::leave) {
                last.answers = answer(*core, trials, *job);
                break;
            }
            completions_.post({token_, answer(*core, trials, *job), false, {}});
        }
    } catch (const std::bad_alloc&) {
        last.failure = "it is out of memory";
    } catch (const BackendLost& error) {
        last.failure = error.what();
        last.is_fatal = true;
    } catch (const std::exception& error) {
        last.failure = error.what();
    }
    completions_.post(std::move(last));
}

std::vector<Completion::Answer> RunThread::answer(ServerCore& core, TrialService& trials, const Job& job) const {
    if (job.kind == Call::Kind::open) return {{job.messages[0].client, server_info_}};
    if (job.kind == Call::Kind::trials) {
        return {{job.messages[0].client, trials.answer(job.messages[0].request.to_string_view())}};
    }
    if (job.kind != Call::Kind::window) {
        return {{job.messages[0].client, encode_usage({core.counters(), core.outcome_digest()})}};
    }
    std::vector<std::string_view> requests;
    requests.reserve(job.messages.size());
    for (const ClientMessage& received : job.messages) requests.push_back(received.request.to_string_view());
    core.serve(requests);

    std::vector<Completion::Answer> answers;
    answers.reserve(requests.size());
    for (std::size_t k = 0; k < requests.size(); ++k) {
        if (std::ssize(core.reply(k)) > max_message_bytes) throw Error("a reply is larger than the limit of 1 GiB");
        answers.push_back({job.messages[k].client, std::string(core.reply(k))});
    }
    return answers;
}

}  // namespace herald::qsm
