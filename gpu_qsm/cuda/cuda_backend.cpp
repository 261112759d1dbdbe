#include "herald/gpu_qsm/cuda/cuda_backend.h"

#include <algorithm>
#include <chrono>
#include <deque>
#include <functional>
#include <thread>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/gpu_qsm/cuda/device.h"
#include "herald/gpu_qsm/cuda/device_scheduler.h"
#include "herald/gpu_qsm/cuda/status.h"

namespace herald::qsm::gpu {
namespace {

std::deque<Device> open_devices(DeviceSet& gpus, const Settings& settings) {
    const auto lock = gpus.lock_shared();
    std::deque<Device> devices;
    for (const int id : gpus.devices()) devices.emplace_back(id, settings);
    return devices;
}

/// Collects a window's batches, and runs them in `finish`, when it knows all the memory that they need.
class CudaBackend final : public Backend {
  public:
    CudaBackend(std::shared_ptr<DeviceSet> gpus, const Settings& settings)
        : gpus_(std::move(gpus)),
          transfer_timeout_(settings.transfer_timeout),
          devices_(open_devices(*gpus_, settings)),
          scheduler_(devices_, gpus_->next_start(), settings.imbalance_bytes) {}

    ~CudaBackend() override {
        const auto lock = gpus_->lock_shared();
        devices_.clear();
    }

    [[nodiscard]] std::string_view name() const override { return "cuda"; }

    /// Device memory is taken as states are made, so it is `finish` that may run out of it.
    void reserve(Operand pool, std::uint32_t slots) override { scheduler_.reserve(pool, slots); }

    void run(const Program& program, std::span<const Task> tasks, const HostData& /*host*/) override {
        calls_.push_back({&program, tasks});
    }

    void finish(const HostData& host) override {
        if (failed_) throw Error("the CUDA back end cannot go on after an error");
        failed_ = true;
        const NvtxRange range("window");
        auto shared = gpus_->lock_shared();
        stage(host);
        if (std::ranges::all_of(batches_, [](const StagedBatch& batch) { return batch.migrations.empty(); })) {
            execute(nullptr);
        } else {
            shared.unlock();
            const auto owned = gpus_->lock_exclusive();
            execute(&gpus_->communicators());
        }
        failed_ = false;
    }

  private:
    struct Call {
        const Program* program;
        std::span<const Task> tasks;
    };

    void stage(const HostData& host) {
        const NvtxRange range("stage");
        batches_.clear();
        busy_.assign(devices_.size(), false);
        for (const auto& [program, tasks] : calls_) {
            const StagedBatch& batch = batches_.emplace_back(scheduler_.stage(*program, tasks, host));
            for (const Migration& migration : batch.migrations) busy_[migration.from] = true;
            for (const auto& launch : batch.launches) busy_[launch.first] = true;
        }
        calls_.clear();
        on_busy(&Device::allocate);
    }

    /// `communicators` is null if no state moves. Whatever happens, no work is queued afterwards.
    void execute(Communicators* communicators) {
        try {
            if (communicators != nullptr) communicators->connect();
            on_busy(&Device::queue_upload);
            for (const StagedBatch& batch : batches_) {
                if (!batch.migrations.empty()) queue_moves(batch.migrations, *communicators);
                for (const auto& [device, launch] : batch.launches) devices_[device].queue(launch);
            }
            on_busy(&Device::queue_download);
            wait(communicators);
        } catch (...) {
            if (communicators != nullptr) communicators->abort();
            on_busy([](Device& device) { device.stream().drain(); });
            throw;
        }
        const NvtxRange range("deliver");
        on_busy(&Device::copy_results);
    }

    void queue_moves(const std::vector<Migration>& migrations, Communicators& communicators) {
        const NvtxRange range("move between GPUs");
        std::vector<Transfer> transfers;
        for (const Migration& migration : migrations) {
            devices_[migration.from].queue_gather(migration.tasks, migration.count, migration.sent);
            transfers.push_back({{migration.from, migration.sent.array, devices_[migration.from].stream().handle()},
                                 {migration.to, migration.received, devices_[migration.to].stream().handle()},
                                 std::size_t{migration.count} << migration.sent.bits});
        }
        communicators.queue(transfers);
        // A kernel's first launch loads it, which may wait for the GPU. Behind a stuck transfer, that has no deadline.
        poll(communicators);
    }

    void wait(Communicators* communicators) {
        const NvtxRange range("wait");
        if (communicators != nullptr) poll(*communicators);
        on_busy([](Device& device) { device.stream().wait(); });
    }

    /// A stream whose transfer has failed never finishes, so it must not be waited for blindly.
    void poll(Communicators& communicators) {
        const auto deadline = std::chrono::steady_clock::now() + transfer_timeout_;
        while (true) {
            bool done = true;
            on_busy([&](Device& device) { done = device.stream().done() && done; });
            communicators.check_progress();
            if (done) return;
            if (std::chrono::steady_clock::now() > deadline) {
                throw_failure("a transfer between GPUs",
                              fmt::format("not done after {} ms", transfer_timeout_.count()));
            }
            std::this_thread::yield();
        }
    }

    /// Calls `work` on each device that has any in this window.
    template <class Work>
    void on_busy(const Work& work) {
        for (std::size_t device = 0; device < devices_.size(); ++device) {
            if (busy_[device]) std::invoke(work, devices_[device]);
        }
    }

    std::shared_ptr<DeviceSet> gpus_;
    std::chrono::milliseconds transfer_timeout_;
    std::deque<Device> devices_;
    DeviceScheduler scheduler_;
    std::vector<Call> calls_;
    std::vector<StagedBatch> batches_;
    std::vector<bool> busy_;
    bool failed_ = false;
};

}  // namespace

std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<DeviceSet> gpus, const Settings& settings) {
    return std::make_unique<CudaBackend>(std::move(gpus), settings);
}

}  // namespace herald::qsm::gpu
