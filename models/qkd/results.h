#pragma once

#include "herald/models/qkd/ledger.h"
#include "herald/models/qkd/network.h"
#include "herald/models/table.h"

namespace herald::qkd {

/// The whole blocks of a receiver's sifted bits whose fate is still open.
std::uint64_t unfinished_blocks(const Protocol& protocol, const Counts& counts);

/// Gives every session and request its two entries. Throws `std::logic_error` if two ends hold different keys.
void settle(const Network& network, Ledger& ledger);

/// These have a row for each entry of a settled ledger, and none for an empty one.
Table session_table(const Network& network, const Ledger& ledger);
Table key_request_table(const Network& network, const Ledger& ledger);

}  // namespace herald::qkd
