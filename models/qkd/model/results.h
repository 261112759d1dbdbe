#pragma once

#include "herald/models/qkd/network.h"
#include "herald/models/qkd/protocols/statistics.h"
#include "herald/support/table.h"

namespace herald::qkd {

/// By session, the secret bits that a sifted bit gives in the long run. A session has no value if it has sifted
/// nothing, or without post-processing.
using SecretShares = std::vector<std::optional<double>>;

/// Returns the pulses of the frames whose sifting has ended by `stop_time`.
std::uint64_t sifted_pulses(const Session& session, Time stop_time);

/// The whole blocks of a receiver's sifted bits that are still being processed.
std::uint64_t unfinished_blocks(const Protocol& protocol, const SessionCounts& counts);

/// Gives every session and request its two entries, and throws `std::logic_error` if two ends hold different keys. In a
/// `partial` run, a session's sender may be ahead of its receiver, whose records are the results.
void check_agreement(const Network& network, Statistics& statistics, bool partial = false);

/// These two have a row for each entry that `check_agreement` has made, and none before it. `stop_time` is the time
/// that the run reached.
Table session_table(const Network& network, const Statistics& statistics, const SecretShares& shares, Time stop_time);
Table key_request_table(const Network& network, const Statistics& statistics, Time stop_time);
/// A row for each bin of time up to `stop_time`, over all sessions.
Table timeline_table(const Network& network, const Statistics& statistics, Time stop_time);

/// Returns the reasons to doubt the results of a run that has reached its stop time: sessions and requests that have
/// got nothing, and sessions whose `secret_bits` or `secret_rate` say little about the long run.
std::vector<std::string> doubts_of(const Network& network, const Statistics& statistics, const SecretShares& shares);

}  // namespace herald::qkd
