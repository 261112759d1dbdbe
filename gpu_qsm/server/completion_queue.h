#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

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

}  // namespace herald::qsm
