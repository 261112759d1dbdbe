#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

#include <cuda_runtime_api.h>

// A stand-in for a node with GPUs, for tests only. The files beside this one define the CUDA, cuBLAS and NCCL calls
// that the back end makes, as NVIDIA's headers declare them. It refuses whatever would be wrong on a real GPU, and
// much that would only be a risk.

namespace herald::qsm::test {

/// A broken rule. The call that meets it fails, and the machine records it.
struct Fault : std::logic_error {
    using std::logic_error::logic_error;
};

/// A send and its receive, which take place when both are at the front of their streams.
struct Rendezvous {
    cudaStream_t sender;
    cudaStream_t receiver;
    const void* from;
    void* to;
    std::size_t bytes;
};

/// While one exists, it serves all calls. Only one may exist at a time.
class Machine {
  public:
    explicit Machine(int devices);
    Machine(const Machine&) = delete;
    Machine& operator=(const Machine&) = delete;
    ~Machine();
    static Machine& get();

    // What a test may set.
    std::size_t device_bytes = std::size_t{1} << 30U;
    std::size_t pinned_bytes = std::size_t{1} << 30U;
    cudaError_t driver_status = cudaSuccess;
    int device_without_kernels = -1;
    std::uint64_t failing_call = 0;  ///< This call fails, counted from 1.
    bool links_hang = false;
    bool links_report_error = false;

    // What a test may read.
    std::vector<std::string> faults;
    std::map<std::string, std::uint64_t> calls;  ///< By name.
    std::uint64_t call_count = 0;
    std::string failed_call;
    std::int64_t widest_launch = 0;  ///< In threads.
    [[nodiscard]] std::size_t bytes_on(int device) const { return used_.at(device); }
    /// How many buffers, streams, handles and communicators are alive.
    [[nodiscard]] std::size_t resources() const;

    enum class Effect : std::uint8_t { unless_failing, always };
    /// Runs the body of a library call, one at a time. Returns false if the call fails, by order or by a `Fault`.
    bool call(const char* name, const std::function<void()>& body, Effect effect = Effect::unless_failing);
    static void require(bool rule, const char* broken);

    [[nodiscard]] int devices() const { return static_cast<int>(used_.size()); }
    void select(int device);
    /// Unlike the real runtime, this gives a new thread no device.
    [[nodiscard]] int selected() const;

    /// Returns an address at which the host has no memory, or null if the device is full. It starts as NaNs.
    void* allocate(int device, std::size_t bytes);
    void release(void* address);
    /// Where the host finds these bytes, which must lie in one live allocation on `device`.
    void* resolve(int device, const void* address, std::size_t bytes);

    void* pin(std::size_t bytes);
    void unpin(void* address);
    void require_pinned(const void* address, std::size_t bytes) const;

    cudaStream_t create_stream();
    void destroy_stream(cudaStream_t stream);
    [[nodiscard]] int device_of(cudaStream_t stream) const;
    /// The stream must be one of the selected device. Nothing runs until it is synchronised.
    void enqueue(cudaStream_t stream, std::function<void()> work);
    void enqueue(const Rendezvous& transfer);
    /// Runs all that the stream holds, and no more of others than that needs. Returns false if it is stuck.
    bool synchronise(cudaStream_t stream);
    /// Says "not yet" once after each new piece of work, and synchronises the next time.
    bool query(cudaStream_t stream);
    void cancel_transfers();
    [[nodiscard]] bool transfers_queued() const;

    /// The device whose queued work is running.
    [[nodiscard]] int running() const { return running_; }

    std::map<const void*, std::shared_ptr<void>> handles;  ///< Those of cuBLAS and NCCL, which own their objects.

  private:
    struct Allocation {
        int device;
        std::vector<std::byte> bytes;  ///< Empty once it is freed. Its addresses are never used again.
    };
    struct Work {
        std::function<void()> run;
        std::shared_ptr<Rendezvous> transfer;
    };
    struct Queue {
        int device = 0;
        std::deque<Work> work;
        bool asked = false;
    };

    Queue& queue_of(cudaStream_t stream) const;
    bool run_until(Queue& queue, const Rendezvous* stop, int depth);

    std::mutex mutex_;
    std::vector<std::size_t> used_;
    std::deque<Allocation> allocations_;
    std::map<const std::byte*, std::vector<std::byte>> pinned_;
    std::map<cudaStream_t, std::unique_ptr<Queue>> streams_;
    int running_ = -1;
};

}  // namespace herald::qsm::test
