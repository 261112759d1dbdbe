#include "herald/gpu_qsm/backend/cpu/batch_kernels.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "herald/gpu_qsm/backend/cpu/formula_kernels.cpp"
#include <hwy/foreach_target.h>

#include "herald/gpu_qsm/backend/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace herald::qsm::HWY_NAMESPACE {
namespace {

/// Each register is a row of a panel, with one task in each lane. Lanes without a task repeat the last one.
void evaluate_in_lanes(const CpuBatch& batch, const Formula& formula) {
    const Wide d;
    const std::size_t lanes = hn::Lanes(d);
    double* const panel = batch.scratch;
    for (std::size_t k = 0; k < formula.constants.size(); ++k) {
        store_row(d, hn::Set(d, formula.constants[k]), panel, formula.inputs + k);
    }
    for (std::size_t done = 0; done < batch.tasks.size(); done += lanes) {
        const auto tasks = batch.tasks.subspan(done, std::min(lanes, batch.tasks.size() - done));
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const double* in = batch.host.values.data() + tasks[std::min(lane, tasks.size() - 1)].argument;
            for (std::size_t k = 0; k < formula.inputs; ++k) panel[k * lanes + lane] = in[k];
        }
        const Product* product = formula.products.data();
        for (const Sum sum : formula.sums) {
            const Product* const end = product + sum.products;
            auto value = hn::Mul(load_row(d, panel, product->left), load_row(d, panel, product->right));
            while (++product != end) {
                value = hn::Add(value, hn::Mul(load_row(d, panel, product->left), load_row(d, panel, product->right)));
            }
            store_row(d, value, panel, sum.target);
        }
        for (std::size_t lane = 0; lane < tasks.size(); ++lane) {
            double* out = batch.host.values.data() + tasks[lane].argument + formula.inputs;
            for (const std::uint32_t source : formula.outputs) *out++ = panel[source * lanes + lane];
        }
    }
}

}  // namespace
}  // namespace herald::qsm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace herald::qsm {

HWY_EXPORT(evaluate_in_lanes);

void evaluate_on_cpu(const CpuBatch& batch, const Formula& formula) {
    HWY_DYNAMIC_DISPATCH(evaluate_in_lanes)(batch, formula);
}

}  // namespace herald::qsm
#endif
