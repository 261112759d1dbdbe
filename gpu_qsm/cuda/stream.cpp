#include "herald/gpu_qsm/cuda/stream.h"

#include <limits>

#include <cublas_v2.h>

#include "herald/gpu_qsm/cuda/status.h"

namespace herald::qsm::gpu {
namespace {

void check_cublas(cublasStatus_t status, std::string_view call) {
    if (status != CUBLAS_STATUS_SUCCESS) throw_failure(call, cublasGetStatusString(status));
}

}  // namespace

Stream::Stream(int device) : device_(device) {
    select();
    cudaStream_t stream = nullptr;
    check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "cudaStreamCreateWithFlags");
    stream_.reset(stream);
}

void Stream::select() const { check(cudaSetDevice(device_), "cudaSetDevice"); }

void Stream::upload(DevicePtr<std::byte> to, const std::byte* from, std::size_t bytes) {
    select();
    check(cudaMemcpyAsync(to.address(), from, bytes, cudaMemcpyHostToDevice, handle()), "cudaMemcpyAsync");
}

void Stream::download(std::byte* to, DevicePtr<const std::byte> from, std::size_t bytes) {
    select();
    check(cudaMemcpyAsync(to, from.address(), bytes, cudaMemcpyDeviceToHost, handle()), "cudaMemcpyAsync");
}

void Stream::launch(const EntryKernel& kernel, Grid grid) {
    select();
    check(launch_entries(kernel, grid, handle()), "launch_entries");
}

void Stream::launch(const FusedKernel& kernel) {
    select();
    check(launch_fused(kernel, handle()), "launch_fused");
}

void Stream::start_cublas() {
    if (cublas_) return;
    select();
    cublasHandle_t cublas = nullptr;
    check_cublas(cublasCreate(&cublas), "cublasCreate");
    cublas_.reset(cublas);
    check_cublas(cublasSetStream(cublas, handle()), "cublasSetStream");
}

void Stream::multiply(const DenseMatrix& matrix, DevicePtr<const double> in, DevicePtr<double> out,
                      std::uint64_t count) {
    if (count > std::numeric_limits<int>::max()) throw_failure("cublasDgemm", "too many columns");
    const auto rows = static_cast<int>(matrix.rows);
    const auto columns = static_cast<int>(matrix.columns);
    const double one = 1;
    const double zero = 0;
    select();
    check_cublas(cublasDgemm(cublas_.get(), CUBLAS_OP_N, CUBLAS_OP_N, rows, static_cast<int>(count), columns, &one,
                             matrix.entries.address(), rows, in.address(), columns, &zero, out.address(), rows),
                 "cublasDgemm");
}

bool Stream::done() {
    select();
    const cudaError_t status = cudaStreamQuery(handle());
    if (status == cudaErrorNotReady) return false;
    check(status, "cudaStreamQuery");
    return true;
}

void Stream::wait() {
    select();
    check(cudaStreamSynchronize(handle()), "cudaStreamSynchronize");
}

void Stream::drain() noexcept {
    check_cleanup(cudaSetDevice(device_), "cudaSetDevice");
    check_cleanup(cudaStreamSynchronize(handle()), "cudaStreamSynchronize");
}

void Stream::Destroy::operator()(cudaStream_t stream) const {
    check_cleanup(cudaStreamDestroy(stream), "cudaStreamDestroy");
}

void Stream::Destroy::operator()(cublasContext* cublas) const {
    const cublasStatus_t status = cublasDestroy(cublas);
    if (status != CUBLAS_STATUS_SUCCESS) warn_of_failure("cublasDestroy", cublasGetStatusString(status));
}

}  // namespace herald::qsm::gpu
