#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <thread>

#include "herald/gpu_qsm/global/server_core.h"
#include "herald/gpu_qsm/global/zeromq.h"
#include "herald/gpu_qsm/server/completion_queue.h"
#include "herald/gpu_qsm/server/trials.h"
#include "herald/gpu_qsm/wire/calls.h"

namespace herald::qsm {

/// Who made a call, and the request that came with it, if any.
struct ClientMessage {
    std::string client;
    zmq::message_t request;
};

/// The thread that makes, uses and frees the `ServerCore` and the trials of one run. Its last `Completion` says that it
/// has.
class RunThread {
  public:
    /// A whole window, or one call of any other kind. After a `leave` the thread ends.
    struct Job {
        Call::Kind kind;
        std::vector<ClientMessage> messages;
    };

    using MakeCore = std::function<std::unique_ptr<ServerCore>()>;

    /// Starts the thread, which calls `make_core` and answers an `open` with `server_info`.
    RunThread(const RunToken& token, MakeCore make_core, TrialService trials, std::string server_info,
              CompletionQueue& completions);
    /// Waits for the job that is under way.
    ~RunThread() { abandon(); }

    /// Queues a job and does not wait. Its answers are posted as a `Completion`.
    void submit(Job job);
    /// Has the thread end after the job that is under way. It does not wait.
    void abandon();

  private:
    void work(const MakeCore& make_core, TrialService& given);
    std::optional<Job> next_job();
    [[nodiscard]] std::vector<Completion::Answer> answer(ServerCore& core, TrialService& trials, const Job& job) const;

    RunToken token_;
    std::string server_info_;
    CompletionQueue& completions_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Job> jobs_;  ///< At most one for each client.
    bool abandoned_ = false;
    std::jthread thread_;
};

}  // namespace herald::qsm
