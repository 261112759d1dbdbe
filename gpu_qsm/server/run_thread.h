#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "herald/gpu_qsm/global/server_core.h"
#include "herald/gpu_qsm/global/zeromq.h"
#include "herald/gpu_qsm/server/trials.h"
#include "herald/gpu_qsm/wire/calls.h"
#include "herald/gpu_qsm/wire/protocol.h"

namespace herald::qsm {

/// What a run's thread reports after a job, or as it ends.
struct Completion {
    struct Answer {
        std::string client;
        std::string message;
    };

    RunToken run{};
    std::vector<Answer> answers;
    bool is_last = false;  ///< The run's states have been freed, and its thread is ending.
    std::optional<std::string> failure;
    bool is_fatal = false;  ///< The failure was a `BackendLost`, so no run can go on.
};

/// Carries results from any thread to the one that owns the server's socket, and wakes that from its poll.
class CompletionQueue {
  public:
    CompletionQueue();
    CompletionQueue(const CompletionQueue&) = delete;
    CompletionQueue& operator=(const CompletionQueue&) = delete;
    ~CompletionQueue();

    /// Appends a completion, and wakes the reader.
    void post(Completion done);
    /// Removes and returns all that has been posted, in order.
    std::vector<Completion> take();

    /// A file descriptor that is readable from a `post` or a `wake` until the next `take`.
    [[nodiscard]] int descriptor() const { return descriptor_; }
    /// Wakes the reader without a completion.
    void wake() const;

  private:
    int descriptor_;
    std::mutex mutex_;
    std::vector<Completion> posted_;
};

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
