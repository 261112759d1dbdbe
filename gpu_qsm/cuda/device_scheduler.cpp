#include "herald/gpu_qsm/cuda/device_scheduler.h"

#include <algorithm>
#include <bit>
#include <utility>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm::gpu {
namespace {

std::size_t bytes_of(Operand operand) { return sizeof(double) * operand.size; }

}  // namespace

DeviceScheduler::DeviceScheduler(std::deque<Device>& devices, std::size_t start, std::size_t imbalance_bytes)
    : devices_(devices),
      filling_(start),
      imbalance_bytes_(imbalance_bytes),
      loads_(devices.size()),
      batches_(devices.size()) {}

void DeviceScheduler::reserve(Operand pool, std::uint32_t slots) {
    const auto index = static_cast<std::size_t>(pool.pool);
    if (index >= pools_.size()) pools_.resize(index + 1);
    if (slots > pools_[index].size()) pools_[index].resize(slots);
}

StagedBatch DeviceScheduler::stage(const Program& program, std::span<const Task> tasks, const HostData& host) {
    for (const Task& task : tasks) place(program, task);

    StagedBatch staged;
    for (const PendingMigration& pending : pending_) staged.migrations.push_back(pack(pending));
    pending_.clear();
    for (std::size_t device = 0; device < devices_.size(); ++device) {
        DeviceBatch& batch = batches_[device];
        if (!batch.tasks.empty()) staged.launches.emplace_back(device, devices_[device].stage(program, batch, host));
        batch.tasks.clear();
        batch.originals.clear();
        devices_[device].slabs().recycle();
    }
    return staged;
}

DeviceScheduler::Location& DeviceScheduler::location_of(Operand operand, std::uint32_t slot) {
    return pools_.at(static_cast<std::size_t>(operand.pool)).at(slot);
}

DeviceScheduler::Location DeviceScheduler::input(Operand operand, std::uint32_t slot) {
    if (operand.size == 0) return {};
    const Location location = location_of(operand, slot);
    if (location.cell.address() == nullptr)
        throw Error(fmt::format("a task reads slot {}, which holds no state", slot));
    return location;
}

void DeviceScheduler::vacate(Operand operand, std::uint32_t slot) {
    if (operand.size == 0) return;
    const Location location = std::exchange(location_of(operand, slot), {});
    if (location.cell.address() == nullptr) return;
    devices_[location.device].slabs().retire(location.cell, bits_of(operand.size));
    loads_[location.device] -= bytes_of(operand);
}

std::size_t DeviceScheduler::emptiest() const { return std::ranges::min_element(loads_) - loads_.begin(); }

bool DeviceScheduler::overloaded(std::size_t device, std::size_t leaving_bytes) const {
    return loads_[device] > loads_[emptiest()] + imbalance_bytes_ + leaving_bytes;
}

std::size_t DeviceScheduler::device_for(const Program& program, const Location& first, const Location& second) {
    if (program.first.size == 0) {
        if (overloaded(filling_, 0)) filling_ = emptiest();
        return filling_;
    }
    if (program.second.size == 0) return first.device;

    // The smaller state goes to the larger, or of equals, to the emptier device.
    const bool stays = program.first.size != program.second.size ? program.first.size > program.second.size
                                                                 : loads_[first.device] <= loads_[second.device];
    const std::size_t device = stays ? first.device : second.device;
    // States only grow by joining, so this is the time to move one that becomes large.
    const std::size_t inputs = bytes_of(program.first) + bytes_of(program.second);
    const bool becomes_large = bytes_of(program.output) > std::max(inputs, imbalance_bytes_);
    return becomes_large && overloaded(device, inputs) ? emptiest() : device;
}

void DeviceScheduler::place(const Program& program, const Task& task) {
    const Location first = input(program.first, task.first);
    const Location second = input(program.second, task.second);
    const std::size_t device = device_for(program, first, second);
    add_to_migration(first.device, device, &DeviceTask::first, program.first.size);
    add_to_migration(second.device, device, &DeviceTask::second, program.second.size);
    if (std::holds_alternative<Evolve>(program.work) || std::holds_alternative<Jump>(program.work)) {
        vacate(program.first, task.first);
        vacate(program.second, task.second);
    }

    DevicePtr<double> output;
    if (program.output.size != 0 && !std::holds_alternative<Decay>(program.work)) {
        vacate(program.output, task.output);
        output = devices_[device].slabs().take(bits_of(program.output.size));
        location_of(program.output, task.output) = {output, device};
        loads_[device] += bytes_of(program.output);
    }
    batches_[device].tasks.push_back({task.argument, first.cell, second.cell, output});
    batches_[device].originals.push_back(&task);
}

/// For the task that is about to be added to the batch of `to`.
void DeviceScheduler::add_to_migration(std::size_t from, std::size_t to, DevicePtr<double> DeviceTask::*operand,
                                       std::uint32_t size) {
    if (size == 0 || from == to) return;
    auto pending = std::ranges::find_if(pending_, [&](const PendingMigration& known) {
        return known.from == from && known.to == to && known.operand == operand;
    });
    if (pending == pending_.end()) pending = pending_.insert(pending, {from, to, operand, bits_of(size), {}});
    pending->tasks.push_back(batches_[to].tasks.size());
}

/// A state that moves is used up by its task, which therefore reads it where it arrives.
Migration DeviceScheduler::pack(const PendingMigration& pending) {
    const auto borrow = [&](std::size_t device) {
        const unsigned bits = bits_of(std::bit_ceil(pending.tasks.size())) + pending.bits;
        const DevicePtr<double> cell = devices_[device].slabs().take(bits);
        devices_[device].slabs().retire(cell, bits);
        return cell;
    };
    const Vectors sent = Vectors::packed(borrow(pending.from), pending.bits);
    const DevicePtr<double> received = borrow(pending.to);

    std::vector<DeviceTask> sources(pending.tasks.size());
    for (std::size_t k = 0; k < sources.size(); ++k) {
        DeviceTask& task = batches_[pending.to].tasks[pending.tasks[k]];
        sources[k].first = std::exchange(task.*pending.operand, received + (k << pending.bits));
    }
    const auto count = static_cast<std::uint32_t>(sources.size());
    return {pending.from, pending.to, devices_[pending.from].stage_tasks(sources), count, sent, received};
}

}  // namespace herald::qsm::gpu
