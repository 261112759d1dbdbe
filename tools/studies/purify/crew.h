#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <string>

#include "herald/gpu_qsm/backend/choice.h"
#include "herald/gpu_qsm/server/session.h"
#include "herald/kernel/transport.h"
#include "herald/models/purification/study/study.h"
#include "herald/tools/cli/key_files.h"

namespace herald::study {

struct CrewOptions {
    std::uint32_t threads = 1;
    qsm::BackendChoice backend = qsm::BackendChoice::automatic;
    ServerArguments server;
    /// Asked on any thread before each batch of tasks, if it is set.
    std::function<bool()> should_stop{};
};

/// Thrown on all ranks once `should_stop` has said yes on any.
struct Interrupted : std::exception {};

/// The workers of all ranks, each with its own way to the QSM. All ranks make every call together.
class Crew {
  public:
    /// Appends what comes of the items from one number up to another.
    using Work = std::function<void(qsm::TrialRunner&, std::uint64_t, std::uint64_t, Bytes&)>;

    /// `items` is how many there are to share out at a time. Throws `InputError` if the study does not fit.
    Crew(const Study& study, const CrewOptions& options, std::uint64_t items, Transport& transport);

    /// On rank 0.
    [[nodiscard]] const std::string& backend() const { return backend_; }

    /// The most tasks that should go to a runner in one call. A CPU is quickest with as many as stay in its cache.
    [[nodiscard]] std::size_t batch() const { return sessions_.empty() && backend_ == "cpu" ? 128 : 8192; }

    /// Shares out the items below `count` in pieces of at most `at_once`. On rank 0, `take` reads what each piece gave,
    /// in order, and `advance` hears how many items are done. No worker has more than one piece at a time.
    /// When it throws `Interrupted`, `take` has had the pieces before the first that was cut short.
    void run(std::uint64_t count, std::uint64_t at_once, const Work& work, const std::function<void(ByteReader&)>& take,
             const std::function<void(std::uint64_t)>& advance);

    /// Takes leave of any server.
    void dismiss();

  private:
    void embed(const Study& study, const CrewOptions& options, std::uint64_t items);
    void connect(const Study& study, const CrewOptions& options);

    Transport& transport_;
    std::string backend_;
    std::deque<qsm::Session> sessions_;
    std::vector<std::unique_ptr<qsm::TrialRunner>> runners_;
};

}  // namespace herald::study
