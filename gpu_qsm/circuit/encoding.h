#pragma once

#include <bit>
#include <string>
#include <string_view>

#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/idle_noise.h"
#include "herald/gpu_qsm/circuit/preparation.h"
#include "herald/support/bytes.h"

// Catalog entries as bytes. The catalog finds equal entries by them, and the wire carries them.

namespace herald::qsm {

static_assert(std::endian::native == std::endian::little, "the wire format is little-endian");

/// How far a received norm or probability may lie outside its range. It is far more than rounding can do.
inline constexpr double wire_tolerance = 1e-3;

/// Throws the `Error` for a message that breaks the wire format.
[[noreturn]] inline void throw_malformed(std::string_view fault) {
    throw Error("malformed QSM message: " + std::string(fault));
}

/// Reads a message of the QSM, and throws `Error` if it is too short or too long.
using WireReader = BasicByteReader<throw_malformed>;

/// These append an entry. Two entries of a kind are equal exactly when their encodings are.
void write_entry(ByteWriter& out, const Circuit& circuit);
void write_entry(ByteWriter& out, const Preparation& preparation);
/// The rate of damping is written only if it is above zero, so the reader must be told whether it is there.
void write_entry(ByteWriter& out, const IdleNoise& noise);
/// Appends the dimension, and then the entries by row.
void write_matrix(ByteWriter& out, const Matrix& matrix);

/// These read what the functions above wrote. They throw `Error` if it is malformed, or fails the checks on an entry
/// that is built by hand.
Circuit read_circuit(WireReader& in);
Preparation read_preparation(WireReader& in);
IdleNoise read_noise(WireReader& in, bool damped);
Matrix read_matrix(WireReader& in);

}  // namespace herald::qsm
