#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "herald/gpu_qsm/trial/runner.h"
#include "herald/gpu_qsm/trial/workspace.h"

// Trials on a standalone server. docs/server.md gives the layout of the messages.

namespace herald::qsm {

class Session;

/// Sends the trials of a run, once, before any of its clients runs one. Throws `Error` if the server has no room.
void define_trials(Session& session, std::span<const CompiledTrial> trials);

/// Returns a runner that sends each batch to the server. The trials and the session must outlive it.
std::unique_ptr<TrialRunner> remote_runner(std::span<const CompiledTrial> trials, Session& session);

/// The server's side of one run's trials.
class TrialService {
  public:
    using MakeBackend = std::function<std::unique_ptr<Backend>()>;

    /// The back end is made when the trials are defined.
    TrialService(MakeBackend make_backend, std::uint64_t most_bytes)
        : make_backend_(std::move(make_backend)), most_bytes_(most_bytes) {}

    /// Defines the trials or runs a batch, and returns the reply. Throws `Error` for a request that is malformed, or
    /// needs too much memory.
    std::string answer(std::string_view request);

  private:
    MakeBackend make_backend_;
    std::uint64_t most_bytes_;
    std::vector<CompiledTrial> trials_;
    std::optional<Workspace> workspace_;
};

}  // namespace herald::qsm
