#include <algorithm>
#include <vector>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/backend/cpu_kernels.h"
#include "herald/gpu_qsm/backend/host_block.h"

namespace herald::qsm {
namespace {

class CpuBackend final : public Backend {
  public:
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
        const std::size_t scratch_bytes = sizeof(double) * scratch_size(program);
        if (scratch_bytes > scratch_.bytes()) scratch_ = HostBlock(scratch_bytes);
        run_on_cpu({program, tasks, host, address(program.first), address(program.second), address(program.output),
                    scratch_.as<double>()});
    }

    /// Nothing is ever outstanding: `run` does its work before it returns.
    void finish(const HostData& /*host*/) override {}

  private:
    [[nodiscard]] double* address(Operand operand) const {
        return operand.size == 0 ? nullptr : pools_[static_cast<std::size_t>(operand.pool)].as<double>();
    }

    std::vector<HostBlock> pools_;
    HostBlock scratch_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend() { return std::make_unique<CpuBackend>(); }

}  // namespace herald::qsm
