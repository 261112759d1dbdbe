#include "herald/gpu_qsm/backend/jump.h"

#include <array>
#include <cmath>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

void apply_jump(const Jump& jump, const double* numbers, std::span<double> ket) {
    const JumpLayout layout{jump.bits, static_cast<std::uint32_t>(ket.size() / 2), jump.operators};
    const std::uint32_t n = layout.dimension();
    const unsigned share_bits = jump_share_bits(layout.amplitudes / n);
    std::array<double, 1U << (2 * max_gate_qubits)> reduced;
    std::fill_n(reduced.begin(), n * n, 0.0);
    for (std::uint32_t share = 0; share >> share_bits == 0; ++share) {
        for (std::uint32_t entry = 0; entry < n * n; ++entry) {
            reduced[entry] += reduced_share(layout, ket.data(), entry, share, share_bits);
        }
    }
    const auto [chosen, weight] = choose_jump(layout, numbers, reduced.data());
    const double factor = 1 / std::sqrt(weight);

    std::array<std::uint32_t, 2U << max_gate_qubits> offsets{};
    std::array<double, 2U << max_gate_qubits> group{};
    for (std::uint32_t k = 0; k < 2 * n; ++k) offsets[k] = deposit(k, jump.bits) | (k < n ? 0 : layout.amplitudes);
    const std::uint32_t others = (layout.amplitudes - 1) & ~mask_of(jump.bits);
    std::uint32_t base = 0;
    do {
        for (std::uint32_t k = 0; k < 2 * n; ++k) {
            group[k] = jumped_entry(layout, numbers, chosen, ket.data(), base | offsets[k]) * factor;
        }
        for (std::uint32_t k = 0; k < 2 * n; ++k) ket[base | offsets[k]] = group[k];
        base = next_within(base, others);
    } while (base != 0);
}

}  // namespace herald::qsm
