#pragma once

#include <cstddef>
#include <memory>

#include "herald/gpu_qsm/cuda/launch.h"

struct cublasContext;

namespace herald::qsm::gpu {

/// A dense matrix on a GPU, column after column.
struct DenseMatrix {
    DevicePtr<const double> entries;
    std::uint32_t rows = 0;
    std::uint32_t columns = 0;
};

/// The queue of one GPU's work, which runs in order. Each call makes that GPU current, so any thread may make it.
class Stream {
  public:
    explicit Stream(int device);

    [[nodiscard]] cudaStream_t handle() const { return stream_.get(); }

    /// These queue a copy to or from the GPU. The host's memory must be pinned, and stay valid until the copy is done.
    void upload(DevicePtr<std::byte> to, const std::byte* from, std::size_t bytes);
    void download(std::byte* to, DevicePtr<const std::byte> from, std::size_t bytes);

    /// These queue a kernel. They throw `Error` if the launch is refused.
    void launch(const EntryKernel& kernel, Grid grid);
    void launch(const FusedKernel& kernel);

    /// Starts cuBLAS, which must happen before `multiply` and while no work is queued. Runs that need no GEMM never
    /// call it.
    void start_cublas();
    /// Multiplies `count` vectors that lie end to end, with one GEMM. `out` does not overlap `in`.
    void multiply(const DenseMatrix& matrix, DevicePtr<const double> in, DevicePtr<double> out, std::uint64_t count);

    /// Whether all work is done. Throws `Error` if any has failed, as does `wait`.
    [[nodiscard]] bool done();
    void wait();
    /// Waits without throwing, so that memory can be freed.
    void drain() noexcept;

  private:
    struct Destroy {
        void operator()(cudaStream_t stream) const;
        void operator()(cublasContext* cublas) const;
    };

    void select() const;

    int device_;
    std::unique_ptr<CUstream_st, Destroy> stream_;
    std::unique_ptr<cublasContext, Destroy> cublas_;
};

}  // namespace herald::qsm::gpu
