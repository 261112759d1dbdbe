#include <algorithm>
#include <vector>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/backend/cpu/batch_kernels.h"
#include "herald/gpu_qsm/backend/cpu_threads.h"
#include "herald/gpu_qsm/backend/host_block.h"
#include "herald/gpu_qsm/backend/large/runner.h"

namespace herald::qsm {
namespace {

class CpuBackend final : public Backend {
  public:
    explicit CpuBackend(unsigned threads) : large_(threads) {}

    [[nodiscard]] std::string_view name() const override { return "cpu"; }

    void reserve(Operand pool, std::uint32_t slots) override {
        const auto index = static_cast<std::size_t>(pool.pool);
        if (index >= pools_.size()) pools_.resize(index + 1);
        HostBlock& block = pools_[index];
        const std::size_t bytes = sizeof(double) * slots * pool.size;
        if (bytes <= block.bytes()) return;
        HostBlock larger(bytes);
        std::copy_n(block.as<char>(), block.bytes(), larger.as<char>());
        block = std::move(larger);
    }

    void run(const Program& program, std::span<const Task> tasks, const HostData& host) override {
        if (const auto* evolve = std::get_if<Evolve>(&program.work); evolve != nullptr && !evolve->small) {
            for (const Task& task : tasks) {
                const std::uint32_t outcome =
                    large_.run({program, task.argument, address(program.first, task.first),
                                address(program.second, task.second), address(program.output, task.output)});
                if (evolve->collapse) host.outcomes[task.operation] = outcome;
            }
            return;
        }
        const std::size_t scratch_bytes = sizeof(double) * scratch_size(program);
        if (scratch_bytes > scratch_.bytes()) scratch_ = HostBlock(scratch_bytes);
        run_on_cpu({program, tasks, host, address(program.first), address(program.second), address(program.output),
                    scratch_.as<double>()});
    }

    /// Nothing is ever outstanding: `run` does its work before it returns.
    void finish(const HostData& /*host*/) override {}

  private:
    [[nodiscard]] double* address(Operand operand, std::size_t slot = 0) const {
        return operand.size == 0 ? nullptr
                                 : pools_[static_cast<std::size_t>(operand.pool)].as<double>() + slot * operand.size;
    }

    std::vector<HostBlock> pools_;
    HostBlock scratch_;
    large::Runner large_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend() { return make_threaded_cpu_backend(1); }

std::unique_ptr<Backend> make_threaded_cpu_backend(unsigned threads) { return std::make_unique<CpuBackend>(threads); }

}  // namespace herald::qsm
