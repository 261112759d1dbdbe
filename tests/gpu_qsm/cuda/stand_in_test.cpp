// The stand-in must refuse what a GPU would get wrong, or passing on it would mean nothing.

#include <cmath>
#include <numeric>

#include <cublas_v2.h>
#include <gmock/gmock.h>
#include <nccl.h>

#include "herald/gpu_qsm/cuda/launch.h"
#include "herald/tests/gpu_qsm/cuda/stand_in/machine.h"

namespace herald::qsm::test {
namespace {

/// Two devices, each with a stream and eight numbers. Device 0 is selected.
class StandIn : public testing::Test {
  protected:
    static constexpr std::size_t bytes = 8 * sizeof(double);

    void SetUp() override {
        for (const int device : {1, 0}) {
            ASSERT_EQ(cudaSetDevice(device), cudaSuccess);
            ASSERT_EQ(cudaStreamCreateWithFlags(&streams[device], cudaStreamNonBlocking), cudaSuccess);
            memory[device] = static_cast<double*>(machine.allocate(device, bytes));
        }
        pinned = static_cast<double*>(machine.pin(bytes));
        std::iota(pinned, pinned + 8, 1.0);
    }

    /// What was wrong with a call. Every library's status for success is 0.
    std::string fault(int status) {
        EXPECT_EQ(machine.faults.size(), status == 0 ? 0U : 1U);
        const std::string text = machine.faults.empty() ? "" : machine.faults.back();
        machine.faults.clear();
        return text.substr(text.empty() ? 0 : text.find(": ") + 2);
    }

    std::string upload(void* to, const void* from, std::size_t size = bytes, int device = 0) {
        return fault(cudaMemcpyAsync(to, from, size, cudaMemcpyHostToDevice, streams[device]));
    }
    std::string wait(int device = 0) { return fault(cudaStreamSynchronize(streams[device])); }
    std::string clear(double* address, unsigned bits) {
        const gpu::ClearKernel kernel{gpu::Vectors::packed(gpu::DevicePtr(address), bits)};
        EXPECT_EQ(gpu::launch_entries(kernel, {1, bits}, streams[0]), cudaSuccess);
        return wait();
    }
    std::span<double> contents(int device) {
        return {static_cast<double*>(machine.resolve(device, memory[device], bytes)), 8};
    }

    Machine machine{2};
    std::array<cudaStream_t, 2> streams{};
    std::array<double*, 2> memory{};
    double* pinned = nullptr;
};

TEST_F(StandIn, CopiesFinishOnlyWhenTheirStreamIsSynchronised) {
    EXPECT_EQ(upload(memory[0], pinned), "");
    EXPECT_EQ(wait(1), "");
    EXPECT_EQ(cudaStreamQuery(streams[0]), cudaErrorNotReady);
    EXPECT_TRUE(std::isnan(contents(0)[7]));
    EXPECT_EQ(wait(), "");
    EXPECT_EQ(contents(0)[7], 8);

    pinned[7] = 0;
    EXPECT_EQ(fault(cudaMemcpyAsync(pinned, memory[0], bytes, cudaMemcpyDeviceToHost, streams[0])), "");
    EXPECT_EQ(pinned[7], 0);
    EXPECT_EQ(fault(cudaStreamDestroy(streams[0])), "the stream has work");
    EXPECT_EQ(wait(), "");
    EXPECT_EQ(pinned[7], 8);
}

TEST_F(StandIn, ACopyNeedsPinnedMemoryThatStaysAsItIs) {
    std::array<double, 8> pageable{};
    EXPECT_EQ(upload(memory[0], pageable.data()), "not pinned host memory");
    EXPECT_EQ(upload(memory[0], memory[0]), "not pinned host memory");
    EXPECT_EQ(upload(memory[0], pinned), "");
    pinned[0] = 5;
    EXPECT_EQ(wait(), "the source of a copy has changed");
    EXPECT_EQ(upload(memory[0], pinned), "");
    EXPECT_EQ(fault(cudaFreeHost(pinned)), "");
    EXPECT_EQ(wait(), "not pinned host memory");
}

TEST_F(StandIn, CopiesAndKernelsStayInsideTheirDevicesMemory) {
    EXPECT_EQ(upload(pinned, pinned), "not a device address");
    EXPECT_EQ(upload(memory[0] + 1, pinned), "out of bounds");
    EXPECT_EQ(upload(memory[1], pinned), "another device's memory");
    EXPECT_EQ(upload(memory[1], pinned, bytes, 1), "another device's stream");

    EXPECT_EQ(clear(memory[0], 3), "");
    EXPECT_EQ(clear(memory[0] + 1, 3), "out of bounds");
    EXPECT_EQ(clear(memory[1], 0), "another device's memory");
    EXPECT_EQ(clear(pinned, 0), "not a device address");
    EXPECT_THROW(gpu::resolve_device_address(memory[0], 1), Fault);
    EXPECT_EQ(fault(gpu::launch_entries(gpu::ClearKernel{}, {0, 0}, streams[0])), "an empty launch");
    EXPECT_EQ(fault(gpu::launch_entries(gpu::ClearKernel{}, {1, 0}, nullptr)), "not a stream that was created");

    EXPECT_EQ(machine.resources(), 5U);
    EXPECT_EQ(fault(cudaFree(memory[0])), "");
    EXPECT_EQ(machine.resources(), 4U);
    EXPECT_EQ(clear(memory[0], 0), "freed memory");
    EXPECT_EQ(fault(cudaFree(memory[0])), "freed twice");
}

TEST_F(StandIn, GemmIsColumnMajor) {
    cublasHandle_t cublas = nullptr;
    ASSERT_EQ(cublasCreate(&cublas), CUBLAS_STATUS_SUCCESS);
    const double one = 1;
    const double zero = 0;
    double* const a = memory[0];
    const auto gemm = [&](int lda, double* c) {
        return fault(cublasDgemm(cublas, CUBLAS_OP_N, CUBLAS_OP_N, 2, 1, 2, &one, a, lda, a + 4, 2, &zero, c, 2));
    };
    EXPECT_EQ(gemm(2, a + 6), "not a stream that was created");
    EXPECT_EQ(fault(cublasSetStream(cublas, streams[1])), "another device's stream");
    EXPECT_EQ(fault(cublasSetStream(cublas, streams[0])), "");
    EXPECT_EQ(gemm(1, a + 6), "bad dimensions");
    EXPECT_EQ(gemm(2, a + 5), "the result overlaps a factor");

    EXPECT_EQ(upload(a, pinned, 6 * sizeof(double)), "");
    EXPECT_EQ(gemm(2, a + 6), "");
    EXPECT_EQ(wait(), "");
    EXPECT_EQ(contents(0)[6], 1 * 5 + 3 * 6);
    EXPECT_EQ(contents(0)[7], 2 * 5 + 4 * 6);
    EXPECT_EQ(gemm(2, a + 7), "");
    EXPECT_EQ(wait(), "out of bounds");
}

TEST_F(StandIn, SendsMustMatchReceives) {
    std::array<ncclComm_t, 2> ranks{};
    EXPECT_EQ(fault(ncclCommInitAll(ranks.data(), 2, std::array{0, 0}.data())), "one device cannot be two ranks");
    EXPECT_EQ(fault(ncclCommInitAll(ranks.data(), 2, std::array{0, 1}.data())), "");
    const auto send = [&](std::size_t count) {
        return ncclSend(memory[0], count, ncclDouble, 1, ranks[0], streams[0]);
    };
    const auto exchange = [&](std::size_t sent, std::size_t received) {
        ncclGroupStart();
        if (sent != 0) send(sent);
        if (received != 0) ncclRecv(memory[1], received, ncclDouble, 0, ranks[1], streams[1]);
        return fault(ncclGroupEnd());
    };
    EXPECT_THAT(fault(send(8)), testing::HasSubstr("must use a group"));
    EXPECT_EQ(exchange(8, 0), "a send has no receive");
    EXPECT_EQ(exchange(0, 8), "a receive has no send");
    EXPECT_EQ(exchange(8, 4), "a send and its receive differ in count");
    EXPECT_EQ(exchange(9, 8), "out of bounds");

    cudaSetDevice(0);
    EXPECT_EQ(upload(memory[0], pinned), "");
    EXPECT_EQ(exchange(8, 8), "");
    EXPECT_TRUE(std::isnan(contents(1)[7]));
    EXPECT_EQ(fault(cudaFree(memory[1])), "a transfer is under way");
    machine.links_hang = true;
    EXPECT_EQ(wait(1), "would wait for ever");
    machine.links_hang = false;
    EXPECT_EQ(wait(1), "");
    EXPECT_EQ(contents(1)[7], 8);
}

}  // namespace
}  // namespace herald::qsm::test
