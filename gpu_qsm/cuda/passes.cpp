#include <algorithm>
#include <vector>

#include "herald/gpu_qsm/cuda/buffers.h"
#include "herald/gpu_qsm/cuda/device.h"

namespace herald::qsm::gpu {
namespace {

/// The bits of each level of sums: shares of the outcomes' probabilities, those probabilities, and sums of them.
std::vector<unsigned> sum_levels(const DeviceCollapse& collapse) {
    const unsigned outcome_bits = collapse.outcome_bits.count;
    std::vector<unsigned> levels;
    for (unsigned left = collapse.term_bits; left > fan_bits; left -= fan_bits) {
        levels.push_back(outcome_bits + left - fan_bits);
    }
    levels.push_back(outcome_bits);
    while (levels.back() > fan_bits) levels.push_back(levels.back() - fan_bits);
    return levels;
}

/// How many vectors a task needs between its passes. The first pass reads a state, and the last writes one.
std::size_t area_count(const Evolve& evolve, const ResidentProgram& resident) {
    if (resident.uses_gemm) return 2;
    const std::size_t passes = evolve.steps.size() + (resident.join.joins ? 1 : 0) + (evolve.collapse ? 1 : 0);
    return std::clamp<std::size_t>(passes, 1, 3) - 1;
}

class Passes {
  public:
    Passes(const PassBatch& batch, Stream& stream)
        : batch_(batch),
          evolve_(std::get<Evolve>(batch.program.work)),
          stream_(stream),
          count_(batch.on_host.size()),
          current_(Vectors::firsts(batch.tasks, bits_of(batch.program.first.size))) {}

    void queue() {
        if (!evolve_.collapse && batch_.program.output.size == 0) return;
        std::vector<const ResidentStep*> steps;
        for (std::size_t k = 0; k < evolve_.steps.size(); ++k) {
            if (!changes_nothing(evolve_.steps[k])) steps.push_back(&batch_.resident.steps[k]);
        }

        if (const DeviceJoin& join = batch_.resident.join; join.joins) {
            const Vectors out = target(join.bits, steps.empty());
            pass(JoinKernel{batch_.tasks, join, out}, out);
        }
        for (const ResidentStep* step : steps) apply(*step, step == steps.back());
        if (evolve_.collapse) {
            measure(batch_.resident.collapse);
        } else if (current_.where != Vectors::Where::output) {
            copy_to(target(current_.bits, true));
        }
    }

  private:
    /// Weak noise mostly draws the identity, and that is not worth a pass.
    [[nodiscard]] bool changes_nothing(const Step& step) const {
        const auto* local = std::get_if<LocalStep>(&step);
        return local != nullptr && std::ranges::all_of(batch_.on_host, [&](const DeviceTask& task) {
                   return drawn_map(*local, task.argument).rows == 0;
               });
    }

    [[nodiscard]] DevicePtr<double> area(std::size_t index) const {
        return batch_.scratch + index * count_ * evolve_.longest;
    }

    /// Where a pass should write, given whether any step follows it.
    [[nodiscard]] Vectors target(unsigned bits, bool last) const {
        if (last && !evolve_.collapse) return Vectors::outputs(batch_.tasks, bits);
        const bool first_taken =
            current_.where == Vectors::Where::packed && current_.array.address() == area(0).address();
        return Vectors::packed(area(first_taken ? 1 : 0), bits);
    }

    void pass(const EntryKernel& kernel, const Vectors& out) {
        stream_.launch(kernel, {count_, out.bits});
        current_ = out;
    }

    void copy_to(const Vectors& out) { pass(CopyKernel{current_, out}, out); }

    void apply(const ResidentStep& resident, bool last) {
        const DeviceStep& step = resident.step;
        if (resident.dense.rows != 0) return multiply_dense(step, resident.dense, last);
        const Vectors in = current_;
        const Vectors out = target(step.bits_after, last);
        if (step.kind != DeviceStep::Kind::spread) return pass(MultiplyKernel{batch_.tasks, step, in, out}, out);
        pass(ClearKernel{out}, out);
        stream_.launch(SpreadKernel{step, in, out}, {count_, in.bits});
    }

    /// One GEMM for all tasks, whose entries are first brought into the columns of one matrix.
    void multiply_dense(const DeviceStep& step, const DenseMatrix& matrix, bool last) {
        const bool local = step.kind == DeviceStep::Kind::local;
        if (local) {
            const Vectors columns = target(step.bits_before, false);
            pass(ColumnsKernel{step, true, current_, columns}, columns);
        } else if (current_.where != Vectors::Where::packed) {
            copy_to(target(step.bits_before, false));
        }
        const Vectors product = target(step.bits_after, false);
        stream_.multiply(matrix, current_.array, product.array, (count_ << step.bits_before) / matrix.columns);
        current_ = product;
        if (local) {
            const Vectors out = target(step.bits_after, last);
            pass(ColumnsKernel{step, false, product, out}, out);
        }
    }

    /// The order of every sum depends on the program alone, so that an outcome does not depend on its batch.
    void measure(const DeviceCollapse& collapse) {
        const Vectors state = current_;
        const unsigned outcome_bits = collapse.outcome_bits.count;
        const DevicePtr<double> factors = area(area_count(evolve_, batch_.resident));
        const DevicePtr<double> levels = factors + count_;
        std::uint64_t end = 0;
        for (const unsigned bits : sum_levels(collapse)) {
            const Vectors out = Vectors::packed(levels + end, bits);
            const unsigned share_bits = bits > outcome_bits ? bits - outcome_bits : 0;
            if (end == 0) {
                pass(SharesKernel{collapse, share_bits, state, out}, out);
            } else {
                pass(AddUpKernel{share_bits, current_, out}, out);
            }
            end += count_ << bits;
        }
        const std::uint64_t top_offset = end - (count_ << current_.bits);
        stream_.launch(
            PickKernel{batch_.tasks, count_, collapse, current_, levels, top_offset, batch_.outcomes, factors},
            {count_, 0});

        if (batch_.program.output.size == 0) return;
        const Vectors out = Vectors::outputs(batch_.tasks, bits_of(batch_.program.output.size));
        pass(CompactKernel{collapse, batch_.outcomes, factors, state, out}, out);
    }

    const PassBatch& batch_;
    const Evolve& evolve_;
    Stream& stream_;
    std::uint64_t count_;
    Vectors current_;  ///< What the last pass wrote.
};

}  // namespace

std::size_t scratch_per_task(const Program& program, const ResidentProgram& resident) {
    const auto& evolve = std::get<Evolve>(program.work);
    std::size_t values = area_count(evolve, resident) * evolve.longest;
    if (!evolve.collapse) return values;
    for (const unsigned bits : sum_levels(resident.collapse)) values += std::size_t{1} << bits;
    return values + 1;
}

void queue_passes(const PassBatch& batch, Stream& stream) { Passes(batch, stream).queue(); }

}  // namespace herald::qsm::gpu
