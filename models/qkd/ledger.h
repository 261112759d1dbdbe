#pragma once

#include <deque>
#include <map>

#include "herald/models/qkd/distill/bits.h"
#include "herald/support/bytes.h"
#include "herald/support/statistics/time_bins.h"
#include "herald/support/time.h"

/// What the nodes note for the results. No protocol reads it.
namespace herald::qkd {

/// The final key bits of one end.
struct KeyTrail {
    std::uint64_t bits = 0;
    std::uint64_t hash = 0;
    Bits kept;  ///< The bits themselves, only after `QkdModel::keep_keys`.

    void add(const Bits& key, bool keep);
    /// Adds a row of keys of `size` bits, each of which starts a word.
    void add_keys(std::span<const std::uint64_t> keys, std::uint32_t size, bool keep);
};

/// A sender notes only `sifted_bits`.
struct Counts {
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

/// Each end notes only what the other end will also have by the stop time, so that the two must agree.
struct SessionEnd {
    Counts counts;
    KeyTrail secret;
    KeyTrail pads;  ///< Those with which this end has encrypted.
};

struct RequestEnd {
    KeyTrail keys;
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

struct Ledger {
    // By session.
    std::map<std::uint32_t, SessionEnd> senders;
    std::map<std::uint32_t, SessionEnd> receivers;
    // By request.
    std::map<std::uint32_t, RequestEnd> initiators;
    std::map<std::uint32_t, RequestEnd> responders;

    TimeBins<BitSums> timeline;

    [[nodiscard]] Bytes pack() const;
    /// Adds the entries of a packed ledger, which are of other nodes.
    void merge(const Bytes& packed);
};

}  // namespace herald::qkd
