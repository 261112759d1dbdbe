#include "herald/gpu_qsm/cuda/device.h"

#include <algorithm>
#include <cstring>

#include "herald/gpu_qsm/cuda/nvtx_range.h"
#include "herald/gpu_qsm/cuda/passes.h"

namespace herald::qsm::gpu {

Device::Device(int id, const Settings& settings)
    : id_(id),
      scratch_limit_(settings.scratch_bytes),
      stream_(id),
      slabs_(id, settings.slab_bytes),
      programs_(id, settings),
      inbox_(id),
      outbox_(id) {}

Device::Launch Device::stage(const Program& program, const Share& share, const HostData& host) {
    const std::size_t count = share.tasks.size();
    Launch launch{&program, &programs_.find_or_add(program), static_cast<std::uint32_t>(count),
                  stage_tasks(share.tasks)};
    const auto expect_results = [&](std::size_t bytes, const auto& place_of) {
        launch.data = outbox_.extend(count * bytes);
        for (std::size_t k = 0; k < count; ++k) {
            deliveries_.push_back({launch.data + k * bytes, bytes, place_of(*share.originals[k])});
        }
    };

    if (const auto* evolve = std::get_if<Evolve>(&program.work)) {
        if (evolve->collapse) {
            expect_results(sizeof(std::uint32_t), [&](const Task& task) { return &host.outcomes[task.operation]; });
        }
        if (launch.resident->uses_gemm) stream_.start_cublas();
        if (!launch.resident->fused) {
            const std::size_t values = tasks_at_once(launch) * scratch_per_task(program, *launch.resident);
            scratch_needed_ = std::max(scratch_needed_, sizeof(double) * values);
        }
    } else if (std::holds_alternative<Download>(program.work)) {
        expect_results(sizeof(double) * program.first.size,
                       [&](const Task& task) { return &host.values[task.argument]; });
    } else if (std::holds_alternative<Upload>(program.work)) {
        const std::size_t size = program.output.size;
        launch.data = inbox_.extend(sizeof(double) * size * count);
        for (std::size_t k = 0; k < count; ++k) {
            std::copy_n(&host.values[share.tasks[k].argument], size, inbox_.at<double>(launch.data) + k * size);
        }
    }
    return launch;
}

void Device::allocate() {
    device_inbox_.require(id_, inbox_.size(), "a window's tasks");
    device_outbox_.require(id_, outbox_.size(), "a window's results");
    scratch_.require(id_, scratch_needed_, "working copies of states");
}

void Device::queue_upload() {
    programs_.upload(stream_);
    if (inbox_.size() != 0) stream_.upload(device_inbox_.start(), inbox_.at<std::byte>(0), inbox_.size());
}

void Device::queue(const Launch& launch) {
    const Program& program = *launch.program;
    const DeviceTasks tasks = tasks_at(launch.tasks);
    if (const auto* evolve = std::get_if<Evolve>(&program.work)) {
        queue_evolve(launch, *evolve);
    } else if (std::holds_alternative<Prepare>(program.work)) {
        const NvtxRange range("prepare");
        const Vectors table = Vectors::packed(launch.resident->states, bits_of(program.output.size));
        stream_.launch(PrepareKernel{tasks, table, launch.resident->cumulative}, {launch.count, table.bits});
    } else if (const auto* decay = std::get_if<Decay>(&program.work)) {
        const NvtxRange range("decay");
        const auto& [rates, masks] = *decay;
        stream_.launch(DecayKernel{tasks, masks[0], masks[1], rates[0], rates[1], rates[2]},
                       {launch.count, bits_of(program.first.size)});
    } else if (std::holds_alternative<Download>(program.work)) {
        const auto array = (device_outbox_.start() + launch.data).as<double>();
        queue_gather(launch.tasks, launch.count, Vectors::packed(array, bits_of(program.first.size)));
    } else {
        const NvtxRange range("scatter");
        const unsigned bits = bits_of(program.output.size);
        const auto array = (device_inbox_.start() + launch.data).as<double>();
        stream_.launch(CopyKernel{Vectors::packed(array, bits), Vectors::outputs(tasks, bits)}, {launch.count, bits});
    }
}

void Device::queue_gather(std::size_t tasks, std::uint32_t count, const Vectors& out) {
    const NvtxRange range("gather");
    stream_.launch(CopyKernel{Vectors::firsts(tasks_at(tasks), out.bits), out}, {count, out.bits});
}

void Device::queue_download() {
    if (outbox_.size() != 0) stream_.download(outbox_.at<std::byte>(0), device_outbox_.start(), outbox_.size());
}

void Device::deliver() {
    for (const auto& [offset, bytes, to] : deliveries_) std::memcpy(to, outbox_.at<std::byte>(offset), bytes);
    deliveries_.clear();
    inbox_.clear();
    outbox_.clear();
    programs_.trim();
}

DeviceTasks Device::tasks_at(std::size_t offset) const { return (device_inbox_.start() + offset).as<DeviceTask>(); }

std::size_t Device::tasks_at_once(const Launch& launch) const {
    const std::size_t bytes = sizeof(double) * scratch_per_task(*launch.program, *launch.resident);
    return bytes == 0 ? launch.count : std::clamp<std::size_t>(scratch_limit_ / bytes, 1, launch.count);
}

void Device::queue_evolve(const Launch& launch, const Evolve& evolve) {
    const ResidentProgram& resident = *launch.resident;
    const DeviceTasks tasks = tasks_at(launch.tasks);
    const auto outcomes_from = [&](std::size_t task) {
        using Outcomes = DevicePtr<std::uint32_t>;
        return evolve.collapse ? (device_outbox_.start() + launch.data).as<std::uint32_t>() + task : Outcomes();
    };
    if (resident.fused) {
        const NvtxRange range("evolve, fused");
        return stream_.launch(FusedKernel{tasks, launch.count, resident.join, resident.fused_steps,
                                          evolve.collapse.has_value(), resident.collapse, bits_of(evolve.longest),
                                          launch.program->output.size, outcomes_from(0)});
    }

    const NvtxRange range(resident.uses_gemm ? "evolve, with GEMM" : "evolve, in passes");
    const std::span<const DeviceTask> on_host(inbox_.at<DeviceTask>(launch.tasks), launch.count);
    const std::size_t at_once = tasks_at_once(launch);
    for (std::size_t done = 0; done < launch.count; done += at_once) {
        queue_passes({*launch.program, resident, on_host.subspan(done, std::min(at_once, launch.count - done)),
                      tasks + done, outcomes_from(done), scratch_.start().as<double>()},
                     stream_);
    }
}

}  // namespace herald::qsm::gpu
