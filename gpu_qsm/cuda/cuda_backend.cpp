#include "herald/gpu_qsm/cuda/cuda_backend.h"

#include <algorithm>
#include <chrono>
#include <deque>
#include <functional>
#include <thread>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/gpu_qsm/cuda/nvtx_range.h"
#include "herald/gpu_qsm/cuda/placement.h"
#include "herald/gpu_qsm/cuda/status.h"

namespace herald::qsm::gpu {
namespace {

std::deque<Device> open_devices(Node& node, const Settings& settings) {
    const auto lock = node.share();
    std::deque<Device> devices;
    for (const int id : node.devices()) devices.emplace_back(id, settings);
    return devices;
}

/// Collects a window's groups, and runs them in `finish`, when it knows all the memory that they need.
class CudaBackend final : public Backend {
  public:
    CudaBackend(std::shared_ptr<Node> node, const Settings& settings)
        : node_(std::move(node)),
          patience_(settings.patience),
          devices_(open_devices(*node_, settings)),
          placement_(devices_, node_->next_start(), settings.imbalance_bytes) {}

    ~CudaBackend() override {
        const auto lock = node_->share();
        devices_.clear();
    }

    [[nodiscard]] std::string_view name() const override { return "cuda"; }

    /// Device memory is taken as states are made, so it is `finish` that may run out of it.
    void reserve(Operand pool, std::uint32_t slots) override { placement_.reserve(pool, slots); }

    void run(const Program& program, std::span<const Task> tasks, const HostData& /*host*/) override {
        calls_.push_back({&program, tasks});
    }

    void finish(const HostData& host) override {
        if (failed_) throw Error("the CUDA back end cannot go on after an error");
        failed_ = true;
        const NvtxRange range("window");
        auto shared = node_->share();
        stage(host);
        if (std::ranges::all_of(groups_, [](const StagedGroup& group) { return group.parcels.empty(); })) {
            execute(nullptr);
        } else {
            shared.unlock();
            const auto owned = node_->own();
            execute(&node_->links());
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
        groups_.clear();
        busy_.assign(devices_.size(), false);
        for (const auto& [program, tasks] : calls_) {
            const StagedGroup& group = groups_.emplace_back(placement_.stage(*program, tasks, host));
            for (const Parcel& parcel : group.parcels) busy_[parcel.from] = true;
            for (const auto& launch : group.launches) busy_[launch.first] = true;
        }
        calls_.clear();
        on_busy(&Device::allocate);
    }

    /// `links` is null if no state moves. Whatever happens, no work is queued afterwards.
    void execute(Links* links) {
        try {
            if (links != nullptr) links->connect();
            on_busy(&Device::queue_upload);
            for (const StagedGroup& group : groups_) {
                if (!group.parcels.empty()) queue_moves(group.parcels, *links);
                for (const auto& [device, launch] : group.launches) devices_[device].queue(launch);
            }
            on_busy(&Device::queue_download);
            wait(links);
        } catch (...) {
            if (links != nullptr) links->abort();
            on_busy([](Device& device) { device.stream().drain(); });
            throw;
        }
        const NvtxRange range("deliver");
        on_busy(&Device::deliver);
    }

    void queue_moves(const std::vector<Parcel>& parcels, Links& links) {
        const NvtxRange range("move between GPUs");
        std::vector<Transfer> transfers;
        for (const Parcel& parcel : parcels) {
            devices_[parcel.from].queue_gather(parcel.tasks, parcel.count, parcel.sent);
            transfers.push_back({{parcel.from, parcel.sent.array, devices_[parcel.from].stream().handle()},
                                 {parcel.to, parcel.received, devices_[parcel.to].stream().handle()},
                                 std::size_t{parcel.count} << parcel.sent.bits});
        }
        links.queue(transfers);
        // A kernel's first launch loads it, which may wait for the GPU. Behind a stuck transfer, that has no deadline.
        poll(links);
    }

    void wait(Links* links) {
        const NvtxRange range("wait");
        if (links != nullptr) poll(*links);
        on_busy([](Device& device) { device.stream().wait(); });
    }

    /// A stream whose transfer has failed never finishes, so it must not be waited for blindly.
    void poll(Links& links) {
        const auto deadline = std::chrono::steady_clock::now() + patience_;
        while (true) {
            bool done = true;
            on_busy([&](Device& device) { done = device.stream().done() && done; });
            links.check_progress();
            if (done) return;
            if (std::chrono::steady_clock::now() > deadline) {
                throw_failure("a transfer between GPUs", fmt::format("not done after {} ms", patience_.count()));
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

    std::shared_ptr<Node> node_;
    std::chrono::milliseconds patience_;
    std::deque<Device> devices_;
    Placement placement_;
    std::vector<Call> calls_;
    std::vector<StagedGroup> groups_;
    std::vector<bool> busy_;
    bool failed_ = false;
};

}  // namespace

std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<Node> node, const Settings& settings) {
    return std::make_unique<CudaBackend>(std::move(node), settings);
}

}  // namespace herald::qsm::gpu
