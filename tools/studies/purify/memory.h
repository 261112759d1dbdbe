#pragma once

#include "herald/kernel/transport.h"
#include "herald/models/purification/study/study.h"

namespace herald::study {

/// Throws `InputError`, with the memory that it would need, for a study whose states are too large for any machine.
void require_possible(const Study& study);

/// Throws `InputError` on all ranks unless each host has room for its busy ranks, of which each needs `bytes`.
/// The ranks below `busy_ranks` are busy.
void require_memory(const Study& study, double bytes, std::uint64_t busy_ranks, Transport& transport);

}  // namespace herald::study
