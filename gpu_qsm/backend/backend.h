#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "herald/gpu_qsm/backend/program.h"

namespace herald::qsm {

/// One application of a program. `first`, `second` and `output` are slots in the pools of the program's operands.
struct Task {
    std::uint64_t argument = 0;  ///< The operation's sample; for `Decay` the bits of a duration in seconds; for
                                 ///< work with numbers on the host, their offset in `HostData::values`.
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    std::uint32_t output = 0;     ///< May be the same state as `first`.
    std::uint32_t operation = 0;  ///< Where in `HostData::outcomes` a collapse leaves its outcome.
};

/// The host memory through which a back end takes inputs and returns results. Tasks hold offsets into it.
struct HostData {
    std::span<std::uint32_t> outcomes;
    std::span<double> values;
};

/// Holds states and runs programs on them. The engine never looks at a state or an outcome before `finish`, so a
/// back end may keep its states on a device, and queue its work.
class Backend {
  public:
    virtual ~Backend() = default;

    /// Returns "cpu" or "cuda".
    [[nodiscard]] virtual std::string_view name() const = 0;

    /// Grows a pool to `slots` states, keeping those it has. No work may be outstanding. Throws `Error` if out of
    /// memory.
    virtual void reserve(Operand pool, std::uint32_t slots) = 0;

    /// Runs tasks on disjoint states, after all earlier calls. An input that is not also the output may be overwritten,
    /// except by `Download`. The caller must keep all arguments valid, and pass the same `host`, until `finish`.
    virtual void run(const Program& program, std::span<const Task> tasks, const HostData& host) = 0;

    /// Waits until all work since the last `finish` has left its results in `host`.
    virtual void finish(const HostData& host) = 0;
};

/// Makes a back end that works on the caller's thread, with the widest vector instructions that the processor has.
std::unique_ptr<Backend> make_cpu_backend();

}  // namespace herald::qsm
