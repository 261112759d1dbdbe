#include "herald/gpu_qsm/cuda/placement.h"

#include <algorithm>
#include <bit>
#include <utility>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm::gpu {
namespace {

std::size_t bytes_of(Operand operand) { return sizeof(double) * operand.size; }

}  // namespace

Placement::Placement(std::deque<Device>& devices, std::size_t start, std::size_t imbalance_bytes)
    : devices_(devices),
      filling_(start),
      imbalance_bytes_(imbalance_bytes),
      loads_(devices.size()),
      shares_(devices.size()) {}

void Placement::reserve(Operand pool, std::uint32_t slots) {
    const auto index = static_cast<std::size_t>(pool.pool);
    if (index >= pools_.size()) pools_.resize(index + 1);
    if (slots > pools_[index].size()) pools_[index].resize(slots);
}

StagedGroup Placement::stage(const Program& program, std::span<const Task> tasks, const HostData& host) {
    for (const Task& task : tasks) place(program, task);

    StagedGroup group;
    for (const Route& route : routes_) group.parcels.push_back(pack(route));
    routes_.clear();
    for (std::size_t device = 0; device < devices_.size(); ++device) {
        Share& share = shares_[device];
        if (!share.tasks.empty()) group.launches.emplace_back(device, devices_[device].stage(program, share, host));
        share.tasks.clear();
        share.originals.clear();
        devices_[device].slabs().recycle();
    }
    return group;
}

Placement::Home& Placement::home_of(Operand operand, std::uint32_t slot) {
    return pools_.at(static_cast<std::size_t>(operand.pool)).at(slot);
}

Placement::Home Placement::input(Operand operand, std::uint32_t slot) {
    if (operand.size == 0) return {};
    const Home home = home_of(operand, slot);
    if (home.cell.address() == nullptr) throw Error(fmt::format("a task reads slot {}, which holds no state", slot));
    return home;
}

void Placement::vacate(Operand operand, std::uint32_t slot) {
    if (operand.size == 0) return;
    const Home home = std::exchange(home_of(operand, slot), {});
    if (home.cell.address() == nullptr) return;
    devices_[home.device].slabs().retire(home.cell, bits_of(operand.size));
    loads_[home.device] -= bytes_of(operand);
}

std::size_t Placement::emptiest() const { return std::ranges::min_element(loads_) - loads_.begin(); }

bool Placement::overloaded(std::size_t device, std::size_t leaving_bytes) const {
    return loads_[device] > loads_[emptiest()] + imbalance_bytes_ + leaving_bytes;
}

std::size_t Placement::device_for(const Program& program, const Home& first, const Home& second) {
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

void Placement::place(const Program& program, const Task& task) {
    const Home first = input(program.first, task.first);
    const Home second = input(program.second, task.second);
    const std::size_t device = device_for(program, first, second);
    add_to_route(first.device, device, &DeviceTask::first, program.first.size);
    add_to_route(second.device, device, &DeviceTask::second, program.second.size);
    if (std::holds_alternative<Evolve>(program.work) || std::holds_alternative<Jump>(program.work)) {
        vacate(program.first, task.first);
        vacate(program.second, task.second);
    }

    DevicePtr<double> output;
    if (program.output.size != 0 && !std::holds_alternative<Decay>(program.work)) {
        vacate(program.output, task.output);
        output = devices_[device].slabs().take(bits_of(program.output.size));
        home_of(program.output, task.output) = {output, device};
        loads_[device] += bytes_of(program.output);
    }
    shares_[device].tasks.push_back({task.argument, first.cell, second.cell, output});
    shares_[device].originals.push_back(&task);
}

/// For the task that is about to be added to the share of `to`.
void Placement::add_to_route(std::size_t from, std::size_t to, DevicePtr<double> DeviceTask::*operand,
                             std::uint32_t size) {
    if (size == 0 || from == to) return;
    auto route = std::ranges::find_if(
        routes_, [&](const Route& known) { return known.from == from && known.to == to && known.operand == operand; });
    if (route == routes_.end()) route = routes_.insert(route, {from, to, operand, bits_of(size), {}});
    route->tasks.push_back(shares_[to].tasks.size());
}

/// A state that moves is used up by its task, which therefore reads it where it arrives.
Parcel Placement::pack(const Route& route) {
    const auto borrow = [&](std::size_t device) {
        const unsigned bits = bits_of(std::bit_ceil(route.tasks.size())) + route.bits;
        const DevicePtr<double> cell = devices_[device].slabs().take(bits);
        devices_[device].slabs().retire(cell, bits);
        return cell;
    };
    const Vectors sent = Vectors::packed(borrow(route.from), route.bits);
    const DevicePtr<double> received = borrow(route.to);

    std::vector<DeviceTask> sources(route.tasks.size());
    for (std::size_t k = 0; k < sources.size(); ++k) {
        DeviceTask& task = shares_[route.to].tasks[route.tasks[k]];
        sources[k].first = std::exchange(task.*route.operand, received + (k << route.bits));
    }
    const auto count = static_cast<std::uint32_t>(sources.size());
    return {route.from, route.to, devices_[route.from].stage_tasks(sources), count, sent, received};
}

}  // namespace herald::qsm::gpu
