#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <vector>

#include "herald/gpu_qsm/cuda/device.h"

namespace herald::qsm::gpu {

/// States of one size that go from one GPU to another, gathered so as to need one transfer.
struct Migration {
    std::size_t from = 0;
    std::size_t to = 0;
    std::size_t tasks = 0;  ///< Where the sender has staged tasks whose first states are these.
    std::uint32_t count = 0;
    Vectors sent;
    DevicePtr<double> received;
};

/// One call of `Backend::run`, ready to be queued: first its migrations, and then its launches.
struct StagedBatch {
    std::vector<Migration> migrations;
    std::vector<std::pair<std::size_t, Device::Launch>> launches;  ///< With the index of each one's device.
};

/// Knows on which GPU each state is, and decides where each task runs.
///
/// A slot gets memory when a task writes it. It gives that up when an `Evolve` or a `Jump` reads it, or when it is
/// written again.
class DeviceScheduler {
  public:
    /// New states go to the device with index `start` at first.
    DeviceScheduler(std::deque<Device>& devices, std::size_t start, std::size_t imbalance_bytes);

    /// Grows a pool to `slots` slots. This takes no memory on a GPU.
    void reserve(Operand pool, std::uint32_t slots);

    /// Gives each task a GPU, and stages it there with any migrations that it needs. Batches must be queued in the
    /// order in which they are staged, since each may use cells that earlier ones gave up. Throws `Error` if a task
    /// reads an empty slot, or if a GPU is out of memory.
    StagedBatch stage(const Program& program, std::span<const Task> tasks, const HostData& host);

  private:
    struct Location {
        DevicePtr<double> cell;
        std::size_t device = 0;
    };
    /// One operand of the tasks of a batch, where it lies on another device.
    struct PendingMigration {
        std::size_t from;
        std::size_t to;
        DevicePtr<double> DeviceTask::*operand;
        unsigned bits;
        std::vector<std::size_t> tasks;
    };

    Location& location_of(Operand operand, std::uint32_t slot);
    Location input(Operand operand, std::uint32_t slot);
    void vacate(Operand operand, std::uint32_t slot);

    [[nodiscard]] std::size_t emptiest() const;
    [[nodiscard]] bool overloaded(std::size_t device, std::size_t leaving_bytes) const;
    std::size_t device_for(const Program& program, const Location& first, const Location& second);

    void place(const Program& program, const Task& task);
    void add_to_migration(std::size_t from, std::size_t to, DevicePtr<double> DeviceTask::*operand, std::uint32_t size);
    Migration pack(const PendingMigration& pending);

    std::deque<Device>& devices_;
    std::size_t filling_;  ///< Where new states go.
    std::size_t imbalance_bytes_;
    std::vector<std::vector<Location>> pools_;
    std::vector<std::size_t> loads_;  ///< Bytes of states on each device.
    std::vector<DeviceBatch> batches_;
    std::vector<PendingMigration> pending_;
};

}  // namespace herald::qsm::gpu
