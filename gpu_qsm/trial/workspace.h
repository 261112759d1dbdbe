#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "herald/gpu_qsm/backend/backend.h"

namespace herald::qsm {

/// A back end with a pool for each size, for work whose next step depends on a result. Every call waits for its end.
class Workspace {
  public:
    struct State {
        unsigned bits = 0;  ///< Of an index.
        std::uint32_t slot = 0;
    };

    explicit Workspace(std::unique_ptr<Backend> backend) : backend_(std::move(backend)) {}

    /// CommutingRuns a `Formula` on rows of this size.
    void evaluate(const Program& program, std::span<double> rows, std::size_t row_size);

    /// Gives up every state.
    void clear();
    State upload(std::span<double> numbers);
    /// Gives up the state.
    std::vector<double> download(State state);

    /// Replaces `state` by the result of the steps on it, after any join. Returns the outcome of any collapse.
    std::uint32_t evolve(State& state, std::optional<State> joined, Evolve steps, std::uint64_t sample = 0);
    void jump(State state, Jump jump, std::span<double> numbers);

  private:
    struct Pool {
        std::uint32_t slots = 0;
        std::vector<std::uint32_t> vacant;
    };

    State allocate(unsigned bits);
    void release(State state) { pools_[state.bits].vacant.push_back(state.slot); }
    void run(const Program& program, std::span<const Task> tasks, const HostData& host);

    std::unique_ptr<Backend> backend_;
    std::array<Pool, 32> pools_;
    std::vector<Task> tasks_;
};

}  // namespace herald::qsm
