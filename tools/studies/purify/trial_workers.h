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
#include "herald/tools/driver/key_files.h"
#include "herald/tools/studies/job_runner.h"

namespace herald::study {

/// Where the trials of a study run. Without a server's endpoint, each rank runs them itself.
struct WorkerOptions {
    std::uint32_t threads = 1;
    qsm::BackendChoice backend = qsm::BackendChoice::automatic;
    ServerArguments server;
    StopCheck should_stop{};  ///< As in `Jobs`.
};

/// Thrown on all ranks once `should_stop` has said yes on any.
struct Interrupted : std::exception {};

/// The workers of all ranks, each with its own back end or session with a server. All ranks make every call together.
class TrialWorkers {
  public:
    /// Returns the packed result of the items from `begin` up to `end`. Items are points or samples.
    using Work = std::function<Bytes(qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end)>;
    /// Receives one such result, with its `end`.
    using Take = std::function<void(ByteReader result, std::uint64_t end)>;

    /// `items` is the `count` that `run` will get. Throws `InputError` if the study does not fit in memory.
    TrialWorkers(const Study& study, const WorkerOptions& options, std::uint64_t items, Transport& transport);

    /// The name of the back end. Only rank 0 is sure to know it.
    [[nodiscard]] const std::string& backend() const { return backend_; }

    /// The most tasks that should go to a runner in one call. A CPU is quickest with as many as stay in its cache.
    [[nodiscard]] std::size_t batch() const { return sessions_.empty() && backend_ == "cpu" ? 128 : 8192; }

    /// Runs the items below `count` in jobs of at most `at_once`, and gives the results to `take` on rank 0, in order.
    /// When it throws `Interrupted`, `take` has had those before the first job that was cut short.
    void run(std::uint64_t count, std::uint64_t at_once, const Work& work, const Take& take);

    /// Ends the sessions with a server, if there are any.
    void disconnect();

  private:
    void embed(const Study& study, const WorkerOptions& options, std::uint64_t items);
    void connect(const Study& study, const WorkerOptions& options);

    Transport& transport_;
    StopCheck should_stop_;
    std::string backend_;
    std::deque<qsm::Session> sessions_;
    std::vector<std::unique_ptr<qsm::TrialRunner>> runners_;
};

}  // namespace herald::study
