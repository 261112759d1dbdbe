#pragma once

#include <cstdint>

#include "herald/gpu_qsm/backend/program.h"
#include "herald/gpu_qsm/cuda/device_ptr.h"

// Programs and tasks as plain data that kernels can read. Every vector has 2^bits entries, for some number of bits.

namespace herald::qsm::gpu {

/// A `Task` with addresses for slots. An `Evolve` never writes where it reads.
struct DeviceTask {
    std::uint64_t argument = 0;
    DevicePtr<double> first;
    DevicePtr<double> second;
    DevicePtr<double> output;
};

/// A `LinearMap` with term k of row r at k × rows + r, so that neighbouring threads read neighbouring terms.
/// A term's column is already moved to the bits that its step acts on.
struct DeviceMap {
    DevicePtr<const Term> terms;
    std::uint32_t rows = 0;
    std::uint32_t width = 0;
};

/// A `Step` of any kind, with the index bits of the vector before and after it.
struct DeviceStep {
    enum class Kind : std::uint8_t { whole, local, spread };

    Kind kind = Kind::whole;
    unsigned bits_before = 0;
    unsigned bits_after = 0;
    std::uint32_t mask = 0;
    Draw draw = Draw::first_noise;
    DeviceList<unsigned> places;  ///< A local step's bits, in the order of its matrix's index, or a spread's basis.
    DevicePtr<const DeviceMap> maps;
    DeviceList<double> cumulative;  ///< Empty if there is only one map.
};

/// The vector that an `Evolve` starts from.
struct DeviceJoin {
    bool joins = false;  ///< If not, it is the first state.
    bool amplitudes = false;
    unsigned low_bits = 0;  ///< Of an index into the first state's amplitudes or coefficients.
    unsigned high_bits = 0;
    unsigned bits = 0;
};

/// A `Collapse`, with the masks and counts that kernels would otherwise work out for each entry.
struct DeviceCollapse {
    bool amplitudes = false;
    Draw draw = Draw::outcome;
    DeviceList<unsigned> outcome_bits;
    std::uint32_t kept_mask = 0;
    std::uint32_t dropped_mask = 0;  ///< All the other bits of an index.
    unsigned term_bits = 0;          ///< A probability is a sum of 2^term_bits terms.
    bool rescales = true;
};

}  // namespace herald::qsm::gpu
