#pragma once

#include "herald/models/qkd/ledger.h"
#include "herald/models/qkd/network.h"
#include "herald/support/table.h"

namespace herald::qkd {

/// The whole blocks of a receiver's sifted bits whose fate is still open.
std::uint64_t unfinished_blocks(const Protocol& protocol, const Counts& counts);

/// Gives every session and request its two entries. Throws `std::logic_error` if two ends hold different keys.
/// In a `partial` run, a session's sender may be ahead of its receiver, whose notes are the results.
void settle(const Network& network, Ledger& ledger, bool partial = false);

/// These have a row for each entry of a settled ledger, and none for an empty one. The run reached `stop_time`.
Table session_table(const Network& network, const Ledger& ledger, Time stop_time);
Table key_request_table(const Network& network, const Ledger& ledger, Time stop_time);
/// A row for each bin of time up to `stop_time`, over all sessions.
Table timeline_table(const Network& network, const Ledger& ledger, Time stop_time);

}  // namespace herald::qkd
