// The stand-in's cuBLAS.

#include <cublas_v2.h>

#include "herald/tests/gpu_qsm/cuda/stand_in/machine.h"

using herald::qsm::test::Machine;

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name): NVIDIA's names

struct cublasContext {
    int device = 0;
    cudaStream_t stream = nullptr;
};

namespace {

cublasStatus_t cublas_call(const char* name, cublasHandle_t handle, const std::function<void(Machine&)>& body,
                           Machine::Effect effect = Machine::Effect::unless_failing) {
    Machine& machine = Machine::get();
    const auto guarded = [&] {
        Machine::require(machine.handles.contains(handle), "not a handle");
        body(machine);
    };
    return machine.call(name, guarded, effect) ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_EXECUTION_FAILED;
}

/// Column-major, with `leading` numbers from one column to the next.
struct ColumnMajor {
    const double* address;
    std::size_t rows;
    std::size_t columns;
    std::size_t leading;

    [[nodiscard]] std::size_t extent() const { return (columns - 1) * leading + rows; }
    [[nodiscard]] double* on(Machine& machine) const {
        return static_cast<double*>(machine.resolve(machine.running(), address, sizeof(double) * extent()));
    }
    [[nodiscard]] bool overlaps(const ColumnMajor& other) const {
        return address < other.address + other.extent() && other.address < address + extent();
    }
};

ColumnMajor column_major(const double* address, int rows, int columns, int leading) {
    Machine::require(rows > 0 && columns > 0 && leading >= rows, "bad dimensions");
    return {address, static_cast<std::size_t>(rows), static_cast<std::size_t>(columns),
            static_cast<std::size_t>(leading)};
}

/// Adds from the last term to the first, since cuBLAS promises no order.
void gemm(Machine& machine, double alpha, ColumnMajor a, ColumnMajor b, double beta, ColumnMajor c) {
    const double* left = a.on(machine);
    const double* right = b.on(machine);
    double* result = c.on(machine);
    for (std::size_t j = 0; j < c.columns; ++j) {
        for (std::size_t i = 0; i < c.rows; ++i) {
            double sum = 0;
            for (std::size_t k = a.columns; k-- > 0;) sum += left[i + k * a.leading] * right[k + j * b.leading];
            double& entry = result[i + j * c.leading];
            entry = alpha * sum + (beta == 0 ? 0 : beta * entry);
        }
    }
}

}  // namespace

const char* cublasGetStatusString(cublasStatus_t /*status*/) { return "the stand-in says no"; }

cublasStatus_t cublasCreate(cublasHandle_t* handle) {
    Machine& machine = Machine::get();
    const auto create = [&] {
        const auto context = std::make_shared<cublasContext>(cublasContext{machine.selected()});
        machine.handles[*handle = context.get()] = context;
    };
    return machine.call("cublasCreate", create) ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_NOT_INITIALIZED;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    const auto destroy = [&](Machine& machine) { machine.handles.erase(handle); };
    return cublas_call("cublasDestroy", handle, destroy, Machine::Effect::always);
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    return cublas_call("cublasSetStream", handle, [&](Machine& machine) {
        Machine::require(machine.device_of(stream) == handle->device, "another device's stream");
        handle->stream = stream;
    });
}

cublasStatus_t cublasDgemm(cublasHandle_t handle, cublasOperation_t on_a, cublasOperation_t on_b, int m, int n, int k,
                           const double* alpha, const double* a, int lda, const double* b, int ldb, const double* beta,
                           double* c, int ldc) {
    return cublas_call("cublasDgemm", handle, [&](Machine& machine) {
        Machine::require(on_a == CUBLAS_OP_N && on_b == CUBLAS_OP_N, "the stand-in does not transpose");
        const ColumnMajor left = column_major(a, m, k, lda);
        const ColumnMajor right = column_major(b, k, n, ldb);
        const ColumnMajor result = column_major(c, m, n, ldc);
        Machine::require(!result.overlaps(left) && !result.overlaps(right), "the result overlaps a factor");
        machine.enqueue(handle->stream, [=, &machine, scale = *alpha, keep = *beta] {
            gemm(machine, scale, left, right, keep, result);
        });
    });
}

// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
