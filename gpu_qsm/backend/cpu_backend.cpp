#include <algorithm>
#include <vector>

#include <fmt/core.h>
#include <hwy/aligned_allocator.h>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/backend/cpu_kernels.h"
#include "herald/gpu_qsm/types.h"

namespace herald::qsm {
namespace {

/// Aligned numbers. Pages that are never written cost nothing.
class Slab {
  public:
    [[nodiscard]] double* data() const { return numbers_.get(); }
    [[nodiscard]] std::size_t size() const { return size_; }

    /// Keeps the first `kept` numbers.
    void grow(std::size_t size, std::size_t kept) {
        auto larger = hwy::AllocateAligned<double>(size);
        if (!larger)
            throw Error(fmt::format("out of memory: quantum states need a block of {} bytes", size * sizeof(double)));
        std::copy_n(numbers_.get(), kept, larger.get());
        numbers_ = std::move(larger);
        size_ = size;
    }

  private:
    hwy::AlignedFreeUniquePtr<double[]> numbers_;
    std::size_t size_ = 0;
};

class CpuBackend final : public Backend {
  public:
    [[nodiscard]] std::string_view name() const override { return "cpu"; }

    void reserve(Operand pool, std::uint32_t slots) override {
        const auto index = static_cast<std::size_t>(pool.pool);
        if (index >= pools_.size()) pools_.resize(index + 1);
        pools_[index].grow(std::size_t{slots} * pool.size, pools_[index].size());
    }

    void run(const Program& program, std::span<const Task> tasks, const HostData& host) override {
        if (const std::size_t size = scratch_size(program); size > scratch_.size()) scratch_.grow(size, 0);
        run_on_cpu({program, tasks, host, address(program.first), address(program.second), address(program.output),
                    scratch_.data()});
    }

    /// Nothing is ever outstanding: `run` does its work before it returns.
    void finish(const HostData& /*host*/) override {}

  private:
    [[nodiscard]] double* address(Operand operand) const {
        return operand.size == 0 ? nullptr : pools_[static_cast<std::size_t>(operand.pool)].data();
    }

    std::vector<Slab> pools_;
    Slab scratch_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend() { return std::make_unique<CpuBackend>(); }

}  // namespace herald::qsm
