#pragma once

#include <deque>
#include <map>

#include "herald/models/qkd/distill/bits.h"
#include "herald/support/bytes.h"
#include "herald/support/statistics/time_bins.h"
#include "herald/support/time.h"

/// What the nodes record for the results. No protocol reads it.
namespace herald::qkd {

/// The number and a hash of the key bits that one end holds, by which the two ends are compared.
struct KeyRecord {
    std::uint64_t bits = 0;
    std::uint64_t hash = 0;
    Bits kept;  ///< The bits themselves, only after `QkdModel::keep_keys`.

    /// Counts and hashes the bits of `key`, and also stores them if `keep` is set.
    void add(const Bits& key, bool keep);
    /// Adds a row of keys of `size` bits, each of which starts a word.
    void add_keys(std::span<const std::uint64_t> keys, std::uint32_t size, bool keep);
};

/// The counters of one end of a session. A sender counts only `sifted_bits`.
struct SessionCounts {
    std::uint64_t detections = 0;
    std::uint64_t double_clicks = 0;
    std::uint64_t sifted_bits = 0;
    std::uint64_t errors = 0;
    std::uint64_t sampled_bits = 0;
    std::uint64_t sampled_errors = 0;
    std::uint64_t rejected_blocks = 0;
    std::uint64_t failed_blocks = 0;
    std::uint64_t verified_blocks = 0;
    std::uint64_t corrected_bits = 0;  ///< In verified blocks.
    std::uint64_t leaked_bits = 0;     ///< Of verified blocks.
    std::uint64_t stored_keys = 0;
    std::uint64_t spent_keys = 0;
};

/// The record of one end of a session. Each end records only what the other will also have by the stop time, so the two
/// must agree.
struct SessionEnd {
    SessionCounts counts;
    KeyRecord secret;
    KeyRecord pads;  ///< Those with which this end has encrypted.
};

/// The record of the initiator or the responder of a key request.
struct RequestEnd {
    KeyRecord keys;
    Time last_key;                          ///< At the responder.
    std::deque<std::uint64_t> unconfirmed;  ///< At the initiator: the row of keys that come after those of `keys`.

    /// Moves the next `count` keys from `unconfirmed` to `keys`, or as many as there are.
    void confirm(std::uint64_t count, std::uint32_t size, bool keep);
};

/// What the receivers of all sessions have got in a span of time.
struct BitSums {
    std::uint64_t sifted = 0;
    std::uint64_t errors = 0;
    std::uint64_t secret = 0;

    void add(const BitSums& other) {
        sifted += other.sifted;
        errors += other.errors;
        secret += other.secret;
    }
};

/// The records of the nodes of one worker, or after `merge` of a whole run.
struct Statistics {
    // By session.
    std::map<std::uint32_t, SessionEnd> senders;
    std::map<std::uint32_t, SessionEnd> receivers;
    // By request.
    std::map<std::uint32_t, RequestEnd> initiators;
    std::map<std::uint32_t, RequestEnd> responders;

    TimeBins<BitSums> timeline;

    /// Serializes all records for `merge`.
    [[nodiscard]] Bytes pack() const;
    /// Adds the records that another worker has packed, which must be of other nodes.
    void merge(const Bytes& packed);
};

}  // namespace herald::qkd
