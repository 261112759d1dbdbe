// Lanes never mix, and every multiply-add here is fused, in software where the processor cannot do it. So a result
// does not depend on the instruction set.

#include <algorithm>
#include <array>
#include <cmath>

#include "herald/gpu_qsm/backend/large/passes.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "herald/gpu_qsm/backend/large/tile_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace herald::qsm::large::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Vectors are of no use without fused multiply-adds.
using D = hn::CappedTag<double, HWY_NATIVE_FMA ? line_size : 1>;
using V = hn::Vec<D>;
constexpr std::size_t lanes = hn::MaxLanes(D());
constexpr std::size_t vectors_in_line = line_size / lanes;
/// How many sums fit in registers, with room for their terms.
constexpr std::size_t sums_at_once = lanes == line_size ? 16 : 8;

HWY_INLINE V load(const double* from) { return hn::Load(D(), from); }
HWY_INLINE void store(V value, double* to) { hn::Store(value, D(), to); }
HWY_INLINE V splat(double value) { return hn::Set(D(), value); }

#if HWY_NATIVE_FMA
HWY_INLINE V plus_product(V sum, V a, V b) { return hn::MulAdd(a, b, sum); }
#else
HWY_INLINE V plus_product(V sum, V a, V b) { return splat(std::fma(hn::GetLane(a), hn::GetLane(b), hn::GetLane(sum))); }
#endif

/// Hides where an address came from. The compiler would otherwise keep more addresses than it has registers for.
HWY_INLINE double* opaque(double* address) {
    asm volatile("" : "+r"(address));
    return address;
}

/// Straight-line code, so that arrays of vectors stay in registers.
#define HERALD_REPEAT(index, count) _Pragma("GCC unroll 16") for (std::size_t index = 0; (index) < (count); ++(index))

template <std::size_t Count>
using Addresses = std::array<double*, Count>;

/// Calls `body` with the addresses of `Count` vectors at a time, until it has had all those of the sweep's blocks.
/// If there are fewer, one comes several times, so `body` must read all before it writes any.
template <std::size_t Count, class Body>
HWY_INLINE void for_each_vector(const Sweep& sweep, double* part, Body body) {
    const std::uint32_t* blocks = sweep.blocks.data();
    const std::size_t total = sweep.blocks.size() * vectors_in_line;
    for (std::size_t done = 0; done < total; done += Count) {
        Addresses<Count> at;
        HERALD_REPEAT(u, Count) {
            const std::size_t k = u == 0 ? done : (done + u) & (total - 1);
            at[u] = part + blocks[k / vectors_in_line] + k % vectors_in_line * lanes;
        }
        body(at);
    }
}

template <std::size_t Count>
HWY_INLINE std::array<std::size_t, Count> rows_of(const Sweep& sweep) {
    std::array<std::size_t, Count> rows;
    HERALD_REPEAT(i, Count) rows[i] = sweep.rows[i];
    return rows;
}

template <std::size_t Side>
HWY_NOINLINE HWY_FLATTEN void apply_real(const Sweep& sweep, double* part) {
    const auto rows = rows_of<Side>(sweep);
    std::array<V, Side * Side> weights;
    HERALD_REPEAT(k, Side * Side) weights[k] = splat(sweep.gate->weights[k]);
    for_each_vector<1>(sweep, part, [&](const Addresses<1>& at) HWY_ATTR {
        std::array<V, Side> in;
        HERALD_REPEAT(j, Side) in[j] = load(at[0] + rows[j]);
        HERALD_REPEAT(i, Side) {
            V sum = hn::Mul(weights[i], in[0]);
            HERALD_REPEAT(j, Side - 1) sum = plus_product(sum, weights[(j + 1) * Side + i], in[j + 1]);
            store(sum, at[0] + rows[i]);
        }
    });
}

/// Takes three real products for a complex one: (a + ib)(x + iy) = a(x + y) - (a + b)y + i(a(x + y) + (b - a)x).
HWY_NOINLINE HWY_FLATTEN void apply_complex(const Sweep& sweep, double* part) {
    constexpr std::size_t side = 4;
    constexpr std::size_t count = sums_at_once / (2 * side);
    using Vectors = std::array<V, count>;
    const auto rows = rows_of<side>(sweep);
    const std::size_t imaginary = sweep.rows[side];
    const double* weights = sweep.gate->weights.data();
    for_each_vector<count>(sweep, part, [&](Addresses<count> re_at) HWY_ATTR {
        Addresses<count> im_at;
        HERALD_REPEAT(u, count) im_at[u] = opaque(re_at[u] + imaginary);
        std::array<Vectors, side> x;
        std::array<Vectors, side> y;
        std::array<Vectors, side> re;
        HERALD_REPEAT(j, side) {
            Vectors sum;
            HERALD_REPEAT(u, count) {
                x[j][u] = load(re_at[u] + rows[j]);
                y[j][u] = load(im_at[u] + rows[j]);
                sum[u] = hn::Add(x[j][u], y[j][u]);
            }
            HERALD_REPEAT(i, side) {
                const V a = splat(weights[3 * (j * side + i)]);
                HERALD_REPEAT(u, count) re[i][u] = j == 0 ? hn::Mul(a, sum[u]) : plus_product(re[i][u], a, sum[u]);
            }
        }
        HERALD_REPEAT(u, count) {
            re_at[u] = opaque(re_at[u]);
            im_at[u] = opaque(im_at[u]);
        }
        HERALD_REPEAT(i, side) {
            Vectors im = re[i];
            HERALD_REPEAT(j, side) {
                const V of_x = splat(weights[3 * (j * side + i) + 1]);
                const V of_y = splat(weights[3 * (j * side + i) + 2]);
                HERALD_REPEAT(u, count) {
                    im[u] = plus_product(im[u], of_x, x[j][u]);
                    re[i][u] = plus_product(re[i][u], of_y, y[j][u]);
                }
            }
            HERALD_REPEAT(u, count) {
                store(re[i][u], re_at[u] + rows[i]);
                store(im[u], im_at[u] + rows[i]);
            }
        }
    });
}

template <std::size_t Band>
HWY_NOINLINE HWY_FLATTEN void apply_sparse(const Sweep& sweep, double* part, double* staged) {
    constexpr std::size_t count = std::min(staged_size / line_size, sums_at_once / Band);
    const TileGate& gate = *sweep.gate;
    const std::uint32_t* rows = sweep.rows.data();
    const std::uint32_t* columns = gate.columns.data();
    const double* weights = gate.weights.data();
    for_each_vector<count>(sweep, part, [&](const Addresses<count>& at) HWY_ATTR {
        double* to = staged;
        for (const std::uint32_t input : gate.inputs) {
            const std::size_t row = rows[input];
            HERALD_REPEAT(u, count) store(load(at[u] + row), to + u * lanes);
            to += count * lanes;
        }
        const std::uint32_t* output = gate.outputs.data();
        std::size_t k = 0;
        for (const std::size_t end : gate.ends) {
            std::array<std::array<V, count>, Band> sums;
            HERALD_REPEAT(i, Band) sums[i].fill(hn::Zero(D()));
            for (; k < end; ++k) {
                std::array<V, count> in;
                HERALD_REPEAT(u, count) in[u] = load(staged + (columns[k] * count + u) * lanes);
                HERALD_REPEAT(i, Band) {
                    const V weight = splat(weights[k * Band + i]);
                    HERALD_REPEAT(u, count) sums[i][u] = plus_product(sums[i][u], weight, in[u]);
                }
            }
            HERALD_REPEAT(i, Band) {
                const std::size_t row = rows[*output++];
                HERALD_REPEAT(u, count) store(sums[i][u], at[u] + row);
            }
        }
    });
}

HWY_NOINLINE HWY_FLATTEN void apply_exchange(const Sweep& sweep, double* part) {
    const std::size_t lane = sweep.lane;
    const std::size_t other = sweep.rows[1];
    if (lane >= lanes) {
        for (const std::uint32_t block : sweep.blocks) {
            for (std::size_t i = 0; i < line_size; i += lanes) {
                if ((i & lane) != 0) continue;
                const V moved = load(part + block + i + lane);
                store(load(part + block + other + i), part + block + i + lane);
                store(moved, part + block + other + i);
            }
        }
        return;
    }
    std::array<std::int64_t, line_size> partners{};
    HWY_ALIGN std::array<double, line_size> marks{};
    for (std::size_t i = 0; i < lanes; ++i) {
        partners[i] = static_cast<std::int64_t>(i ^ lane);
        marks[i] = static_cast<double>(i & lane);
    }
    const auto across = hn::SetTableIndices(D(), partners.data());
    const auto upper = hn::Gt(load(marks.data()), hn::Zero(D()));
    for_each_vector<1>(sweep, part, [&](const Addresses<1>& at) HWY_ATTR {
        const V a = load(at[0]);
        const V b = load(at[0] + other);
        store(hn::IfThenElse(upper, hn::TableLookupLanes(b, across), a), at[0]);
        store(hn::IfThenElse(upper, b, hn::TableLookupLanes(a, across)), at[0] + other);
    });
}

void apply_sweep(const Sweep& sweep, double* part, double* staged) {
    if (sweep.gate == nullptr) return apply_exchange(sweep, part);
    switch (sweep.gate->kernel) {
        case Kernel::real_2:
            return apply_real<2>(sweep, part);
        case Kernel::real_4:
            return apply_real<4>(sweep, part);
        case Kernel::complex_4:
            return apply_complex(sweep, part);
        case Kernel::sparse:
            return apply_sparse<1>(sweep, part, staged);
        case Kernel::banded:
            return apply_sparse<band_rows>(sweep, part, staged);
    }
}

/// Calls `body` with the place of each line of a tile in the vector, and its address in the tile. Runs are too short
/// for the processor to foresee, so this fetches ahead from `stored`, unless that is null.
template <class Body>
HWY_INLINE void for_each_line(const AddressMap& address_map, std::size_t index, double* tile, const double* stored,
                              Body body) {
    const std::uint32_t* in_vector = address_map.inner.vector.data();
    const std::uint32_t* in_tile = address_map.inner.tile.data();
    const std::size_t count = address_map.inner.tile.size();
    const std::size_t outer = address_map.outer.tile.size();
    for (std::size_t k = 0; k < outer; ++k) {
        const std::uint32_t base = address_map.tiles[index] ^ address_map.outer.vector[k];
        const std::uint32_t ahead = k + 1 < outer
                                        ? address_map.tiles[index] ^ address_map.outer.vector[k + 1]
                                        : address_map.tiles[std::min(index + 1, address_map.tiles.size() - 1)];
        double* const lines = tile + address_map.outer.tile[k];
        for (std::size_t i = 0; i < count; ++i) {
            if (stored != nullptr) __builtin_prefetch(stored + (ahead ^ in_vector[i]), 0, 2);
            body(base ^ in_vector[i], lines + in_tile[i]);
        }
    }
}

HWY_NOINLINE HWY_FLATTEN void copy_in(const TileWork& work, std::size_t index) {
    const double* const from = work.source.low;
    for_each_line(work.pass.in, index, work.tile, from, [&](std::uint32_t j, double* line) HWY_ATTR {
        HERALD_REPEAT(v, vectors_in_line) store(load(from + j + v * lanes), line + v * lanes);
    });
}

HWY_NOINLINE HWY_FLATTEN void copy_out(const TileWork& work, std::size_t index) {
    double* const to = work.target;
    for_each_line(work.pass.out, index, work.tile, to, [&](std::uint32_t j, const double* line) HWY_ATTR {
        HERALD_REPEAT(v, vectors_in_line) store(load(line + v * lanes), to + j + v * lanes);
    });
}

HWY_NOINLINE HWY_FLATTEN void compute_in(const TileWork& work, std::size_t index) {
    const InputVector source = work.source;
    const AddressMap& address_map = work.pass.in;
    if (!source.keeps_runs(line_size)) {
        std::array<std::uint32_t, line_size> within{};
        for (std::uint32_t i = 1; i < line_size; ++i)
            within[i] = within[i & (i - 1)] ^ source.places[std::countr_zero(i)];
        return for_each_line(address_map, index, work.tile, nullptr, [&](std::uint32_t j, double* line) {
            for (std::size_t i = 0; i < line_size; ++i) line[i] = source.joined(j ^ within[i]);
        });
    }
    for_each_line(address_map, index, work.tile, nullptr, [&](std::uint32_t j, double* line) HWY_ATTR {
        HERALD_REPEAT(v, vectors_in_line) {
            V value = hn::Zero(D());
            if (j < source.joined_size && source.high == nullptr) {
                value = load(source.low + j + v * lanes);
            } else if (j < source.joined_size) {
                const double* low = source.low + (j & (source.low_size - 1)) + v * lanes;
                const std::uint32_t k = j >> source.low_bits;
                value = hn::Mul(load(low), splat(source.high[k]));
                if (source.amplitudes) {
                    value = hn::Add(value, hn::Mul(load(low + source.low_size), splat(source.crossed(k))));
                }
            }
            store(value, line + v * lanes);
        }
    });
}

void take_tile(const TileWork& work, std::size_t index) {
    if (work.source.is_stored()) {
        copy_in(work, index);
    } else {
        compute_in(work, index);
    }
    for (const GateGroup& group : work.pass.groups) {
        for (const std::uint32_t part : group.parts) {
            for (const Sweep& sweep : group.sweeps) apply_sweep(sweep, work.tile + part, work.staged);
        }
    }
    copy_out(work, index);
}

#undef HERALD_REPEAT

}  // namespace
}  // namespace herald::qsm::large::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace herald::qsm::large {

HWY_EXPORT(take_tile);

void run_tile(const TileWork& work, std::size_t index) { HWY_DYNAMIC_DISPATCH(take_tile)(work, index); }

}  // namespace herald::qsm::large
#endif
