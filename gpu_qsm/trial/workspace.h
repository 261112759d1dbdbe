#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "herald/gpu_qsm/backend/backend.h"

namespace herald::qsm {

/// A back end with a pool of states for each size, for work whose next step depends on a result. Every call waits until
/// its work is done, and passes on the back end's errors.
class Workspace {
  public:
    /// A handle to a stored vector of 2^bits numbers.
    struct State {
        unsigned bits = 0;  ///< The number of bits in an index.
        std::uint32_t slot = 0;
    };

    explicit Workspace(std::unique_ptr<Backend> backend) : backend_(std::move(backend)) {}

    /// Runs a `Formula` on each of `rows`, which lie end to end, and fills in their outputs.
    void evaluate(const Program& program, std::span<double> rows, std::size_t row_size);

    /// Releases every state. The memory is kept for later ones.
    void clear();
    /// Stores a copy of `numbers`, whose size must be a power of two.
    State upload(std::span<double> numbers);
    /// Returns the numbers of a state, and releases it.
    std::vector<double> download(State state);

    /// Joins `joined` to `state` if it is given, which releases it, and replaces `state` by the result of the steps.
    /// Returns the outcome of any collapse.
    std::uint32_t evolve(State& state, std::optional<State> joined, Evolve steps, std::uint64_t sample = 0);
    /// Applies a quantum jump to a ket, in place. `numbers` are the task's, as `Jump` describes them.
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
