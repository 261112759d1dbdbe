#pragma once

#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/idle_noise.h"
#include "herald/gpu_qsm/circuit/preparation.h"
#include "herald/gpu_qsm/wire/bytes.h"

namespace herald::qsm {

/// Entries are equal just if their encodings are.
void write_entry(ByteWriter& out, const Circuit& circuit);
void write_entry(ByteWriter& out, const Preparation& preparation);
/// The rate of damping is written only if there is any.
void write_entry(ByteWriter& out, const IdleNoise& noise);
void write_matrix(ByteWriter& out, const Matrix& matrix);

/// What these read passes the same checks as an entry that is built by hand.
Circuit read_circuit(ByteReader& in);
Preparation read_preparation(ByteReader& in);
IdleNoise read_noise(ByteReader& in, bool damped);
Matrix read_matrix(ByteReader& in);

}  // namespace herald::qsm
