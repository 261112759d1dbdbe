#include "herald/gpu_qsm/cuda/device.h"

#include <algorithm>
#include <cstring>

namespace herald::qsm::gpu {
namespace {

unsigned share_bits_of(const Program& program, const Jump& jump) {
    return jump_share_bits(program.first.size / 2 >> jump.bits.size());
}

/// How many numbers of scratch memory each task needs, if its program is not fused.
std::size_t scratch_of(const Device::Launch& launch) {
    const Program& program = *launch.program;
    if (const auto* formula = std::get_if<Formula>(&program.work)) return formula->registers;
    if (const auto* jump = std::get_if<Jump>(&program.work)) {
        return 2 + (((std::size_t{1} << share_bits_of(program, *jump)) + 1) << 2 * jump->bits.size());
    }
    return scratch_per_task(program, *launch.resident);
}

}  // namespace

Device::Device(int id, const Settings& settings)
    : id_(id),
      scratch_limit_(settings.scratch_bytes),
      stream_(id),
      slabs_(id, settings.slab_bytes),
      programs_(id, settings),
      uploads_(id),
      downloads_(id) {}

Device::Launch Device::stage(const Program& program, const DeviceBatch& batch, const HostData& host) {
    const std::size_t count = batch.tasks.size();
    Launch launch{&program, &programs_.find_or_add(program), static_cast<std::uint32_t>(count),
                  stage_tasks(batch.tasks)};
    const auto expect_results = [&](std::size_t bytes, const auto& place_of) {
        launch.results = downloads_.extend(count * bytes);
        for (std::size_t k = 0; k < count; ++k) {
            result_copies_.push_back({launch.results + k * bytes, bytes, place_of(*batch.originals[k])});
        }
    };
    const auto bring_numbers = [&](std::size_t size) {
        launch.numbers = uploads_.extend(sizeof(double) * size * count);
        for (std::size_t k = 0; k < count; ++k) {
            std::copy_n(&host.values[batch.tasks[k].argument], size, uploads_.at<double>(launch.numbers) + k * size);
        }
    };
    const auto need_scratch = [&] {
        scratch_needed_ = std::max(scratch_needed_, sizeof(double) * tasks_at_once(launch) * scratch_of(launch));
    };

    if (const auto* evolve = std::get_if<Evolve>(&program.work)) {
        if (evolve->collapse) {
            expect_results(sizeof(std::uint32_t), [&](const Task& task) { return &host.outcomes[task.operation]; });
        }
        if (launch.resident->uses_gemm) stream_.start_cublas();
        if (!launch.resident->fused) need_scratch();
    } else if (std::holds_alternative<Download>(program.work)) {
        expect_results(sizeof(double) * program.first.size,
                       [&](const Task& task) { return &host.values[task.argument]; });
    } else if (std::holds_alternative<Upload>(program.work)) {
        bring_numbers(program.output.size);
    } else if (const auto* jump = std::get_if<Jump>(&program.work)) {
        bring_numbers(jump->numbers());
        need_scratch();
    } else if (const auto* formula = std::get_if<Formula>(&program.work)) {
        bring_numbers(formula->inputs);
        expect_results(sizeof(double) * formula->outputs.size(),
                       [&](const Task& task) { return &host.values[task.argument + formula->inputs]; });
        need_scratch();
    }
    return launch;
}

void Device::allocate() {
    device_uploads_.require(id_, uploads_.size(), "a window's tasks");
    device_downloads_.require(id_, downloads_.size(), "a window's results");
    scratch_.require(id_, scratch_needed_, "working copies of states");
}

void Device::queue_upload() {
    programs_.upload(stream_);
    if (uploads_.size() != 0) stream_.upload(device_uploads_.start(), uploads_.at<std::byte>(0), uploads_.size());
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
        const auto& [rates, masks, drift, partner] = *decay;
        stream_.launch(DecayKernel{tasks, masks[0], masks[1], rates[0], rates[1], rates[2], drift, partner},
                       {launch.count, bits_of(program.first.size)});
    } else if (std::holds_alternative<Download>(program.work)) {
        const auto array = (device_downloads_.start() + launch.results).as<double>();
        queue_gather(launch.tasks, launch.count, Vectors::packed(array, bits_of(program.first.size)));
    } else if (const auto* jump = std::get_if<Jump>(&program.work)) {
        queue_jump(launch, *jump);
    } else if (const auto* formula = std::get_if<Formula>(&program.work)) {
        queue_formula(launch, *formula);
    } else {
        const NvtxRange range("scatter");
        const unsigned bits = bits_of(program.output.size);
        const auto array = (device_uploads_.start() + launch.numbers).as<double>();
        stream_.launch(CopyKernel{Vectors::packed(array, bits), Vectors::outputs(tasks, bits)}, {launch.count, bits});
    }
}

void Device::queue_gather(std::size_t tasks, std::uint32_t count, const Vectors& out) {
    const NvtxRange range("gather");
    stream_.launch(CopyKernel{Vectors::firsts(tasks_at(tasks), out.bits), out}, {count, out.bits});
}

void Device::queue_download() {
    if (downloads_.size() != 0)
        stream_.download(downloads_.at<std::byte>(0), device_downloads_.start(), downloads_.size());
}

void Device::copy_results() {
    for (const auto& [offset, bytes, to] : result_copies_) std::memcpy(to, downloads_.at<std::byte>(offset), bytes);
    result_copies_.clear();
    uploads_.clear();
    downloads_.clear();
    programs_.trim();
}

DeviceTasks Device::tasks_at(std::size_t offset) const { return (device_uploads_.start() + offset).as<DeviceTask>(); }

std::size_t Device::tasks_at_once(const Launch& launch) const {
    const std::size_t bytes = sizeof(double) * scratch_of(launch);
    return bytes == 0 ? launch.count : std::clamp<std::size_t>(scratch_limit_ / bytes, 1, launch.count);
}

void Device::queue_evolve(const Launch& launch, const Evolve& evolve) {
    const ResidentProgram& resident = *launch.resident;
    const DeviceTasks tasks = tasks_at(launch.tasks);
    const auto outcomes_from = [&](std::size_t task) {
        using Outcomes = DevicePtr<std::uint32_t>;
        return evolve.collapse ? (device_downloads_.start() + launch.results).as<std::uint32_t>() + task : Outcomes();
    };
    if (resident.fused) {
        const NvtxRange range("evolve, fused");
        return stream_.launch(FusedKernel{tasks, launch.count, resident.join, resident.fused_steps,
                                          evolve.collapse.has_value(), resident.collapse, bits_of(evolve.longest),
                                          launch.program->output.size, outcomes_from(0)});
    }

    const NvtxRange range(resident.uses_gemm ? "evolve, with GEMM" : "evolve, in passes");
    const std::span<const DeviceTask> on_host(uploads_.at<DeviceTask>(launch.tasks), launch.count);
    const std::size_t at_once = tasks_at_once(launch);
    for (std::size_t done = 0; done < launch.count; done += at_once) {
        queue_passes({*launch.program, resident, on_host.subspan(done, std::min(at_once, launch.count - done)),
                      tasks + done, outcomes_from(done), scratch_.start().as<double>()},
                     stream_);
    }
}

void Device::queue_jump(const Launch& launch, const Jump& jump) {
    const NvtxRange range("jump");
    const std::uint32_t size = launch.program->first.size;
    const unsigned share_bits = share_bits_of(*launch.program, jump);
    const auto entry_bits = static_cast<unsigned>(2 * jump.bits.size());
    const std::size_t at_once = tasks_at_once(launch);
    const auto numbers = (device_uploads_.start() + launch.numbers).as<double>();
    const auto choices = scratch_.start().as<double>();
    const Vectors reduced = Vectors::packed(choices + 2 * at_once, entry_bits);
    const Vectors shares = Vectors::packed(reduced.array + (at_once << entry_bits), entry_bits + share_bits);
    for (std::size_t done = 0; done < launch.count; done += at_once) {
        const std::size_t count = std::min(at_once, launch.count - done);
        const DeviceJump part{tasks_at(launch.tasks) + done,
                              launch.resident->jump_bits,
                              size / 2,
                              jump.operators,
                              numbers + done * jump.numbers(),
                              choices};
        stream_.launch(ReduceKernel{part, share_bits, shares.array}, {count, shares.bits});
        stream_.launch(AddUpKernel{entry_bits, shares, reduced}, {count, entry_bits});
        stream_.launch(ChooseJumpKernel{part, reduced.array}, {count, 0});
        stream_.launch(JumpKernel{part}, {count, bits_of(size)});
    }
}

void Device::queue_formula(const Launch& launch, const Formula& formula) {
    const NvtxRange range("formula");
    const std::size_t at_once = tasks_at_once(launch);
    const auto numbers = (device_uploads_.start() + launch.numbers).as<double>();
    const auto results = (device_downloads_.start() + launch.results).as<double>();
    for (std::size_t done = 0; done < launch.count; done += at_once) {
        const std::size_t count = std::min(at_once, launch.count - done);
        stream_.launch(FormulaKernel{launch.resident->formula, count, numbers + done * formula.inputs,
                                     scratch_.start().as<double>(), results + done * formula.outputs.size()},
                       {count, 0});
    }
}

}  // namespace herald::qsm::gpu
