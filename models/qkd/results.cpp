#include "herald/models/qkd/results.h"

#include <fmt/core.h>

#include "herald/models/qkd/distill/secret_length.h"
#include "herald/models/qkd/hardware/pulse_clock.h"

namespace herald::qkd {
namespace {

void expect_equal(const KeyTrail& one, const KeyTrail& other, std::string_view what, std::uint32_t number) {
    if (one.bits == other.bits && one.hash == other.hash) return;
    throw std::logic_error(
        fmt::format("{} {}: the two ends hold different keys, of {} and {} bits", what, number, one.bits, other.bits));
}

Cell ratio(std::uint64_t part, double whole) { return whole > 0 ? Cell(static_cast<double>(part) / whole) : Cell(); }
Cell share(std::uint64_t part, std::uint64_t whole) { return ratio(part, static_cast<double>(whole)); }

/// Those of the frames whose sifting has ended.
std::uint64_t sifted_pulses(const Session& session, Time stop_time) {
    const PulseClock clock(session);
    const Time sifting = session.photon_delay + session.to_sender + session.to_receiver;
    return clock.frames_before(stop_time - sifting) * clock.frame_pulses();
}

/// The cells from `keys` on.
std::vector<Cell> secret_cells(const Protocol& protocol, const SessionEnd& end) {
    const Counts& counts = end.counts;
    const std::uint64_t keys = end.secret.bits / protocol.key_size;
    const auto bits = static_cast<double>(counts.verified_blocks * (protocol.block_size - protocol.sample_size));
    const double shannon = bits > 0 ? bits * binary_entropy(static_cast<double>(counts.corrected_bits) / bits) : 0;
    return {keys,
            end.secret.bits,
            share(counts.sampled_errors, counts.sampled_bits),
            counts.verified_blocks,
            counts.rejected_blocks,
            counts.failed_blocks,
            unfinished_blocks(protocol, counts),
            counts.leaked_bits,
            ratio(counts.leaked_bits, shannon),
            counts.spent_keys,
            counts.stored_keys - counts.spent_keys,
            keys - counts.stored_keys};
}

}  // namespace

std::uint64_t unfinished_blocks(const Protocol& protocol, const Counts& counts) {
    if (!protocol.post_processing) return 0;
    return counts.sifted_bits / protocol.block_size - counts.verified_blocks - counts.rejected_blocks -
           counts.failed_blocks;
}

void settle(const Network& network, Ledger& ledger, bool partial) {
    for (std::uint32_t session = 0; session < network.sessions.size(); ++session) {
        const SessionEnd& sender = ledger.senders[session];
        const SessionEnd& receiver = ledger.receivers[session];
        const bool sifts_ahead = partial && sender.counts.sifted_bits > receiver.counts.sifted_bits;
        if (!sifts_ahead && sender.counts.sifted_bits != receiver.counts.sifted_bits) {
            throw std::logic_error(fmt::format("session {}: the sender has sifted {} bits, and the receiver {}",
                                               session, sender.counts.sifted_bits, receiver.counts.sifted_bits));
        }
        if (partial && sender.secret.bits > receiver.secret.bits) continue;
        expect_equal(sender.secret, receiver.secret, "session", session);
    }
    for (std::uint32_t request = 0; request < network.requests.size(); ++request) {
        RequestEnd& initiator = ledger.initiators[request];
        const KeyTrail& delivered = ledger.responders[request].keys;
        const std::uint32_t size = network.protocol.key_size;
        // Receipts may still be on their way.
        initiator.confirm((delivered.bits - initiator.keys.bits) / size, size, delivered.kept.size() > 0);
        expect_equal(initiator.keys, delivered, "key request", request);
    }
}

Table session_table(const Network& network, const Ledger& ledger, Time stop_time) {
    Table table{"sessions",
                {{"id"},
                 {"sender", "sender"},
                 {"receiver", "receiver"},
                 {"pulses"},
                 {"detections"},
                 {"double_clicks"},
                 {"sifted_bits", "sifted bits"},
                 {"sifted_rate"},
                 {"sifted_keys", "sifted keys"},
                 {"qber", "QBER"},
                 {"keys", "secret keys"},
                 {"secret_bits", "secret bits"},
                 {"estimated_qber"},
                 {"verified_blocks"},
                 {"rejected_blocks"},
                 {"failed_blocks"},
                 {"unfinished_blocks"},
                 {"leaked_bits"},
                 {"leak_ratio"},
                 {"spent_keys"},
                 {"pooled_keys"},
                 {"discarded_keys"}}};
    for (const auto& [id, end] : ledger.receivers) {
        const Session& session = network.sessions[id];
        const Counts& counts = end.counts;
        const std::uint64_t pulses = sifted_pulses(session, stop_time);
        std::vector<Cell> row{std::uint64_t{id},
                              network.nodes[index_of(session.sender)].name,
                              network.nodes[index_of(session.receiver)].name,
                              pulses,
                              counts.detections,
                              counts.double_clicks,
                              counts.sifted_bits,
                              ratio(counts.sifted_bits, static_cast<double>(pulses) / session.source.frequency),
                              counts.sifted_bits / network.protocol.key_size,
                              share(counts.errors, counts.sifted_bits)};
        if (network.protocol.post_processing) {
            for (Cell& cell : secret_cells(network.protocol, end)) row.push_back(std::move(cell));
        }
        row.resize(table.columns.size());
        table.rows.push_back(std::move(row));
    }
    return table;
}

Table key_request_table(const Network& network, const Ledger& ledger, Time stop_time) {
    Table table{"key_requests",
                {{"id"},
                 {"initiator", "initiator"},
                 {"responder", "responder"},
                 {"hops", "hops"},
                 {"start_time"},
                 {"finish_time"},
                 {"requested", "requested"},
                 {"delivered", "delivered"},
                 {"throughput", "keys/s", 2}}};
    for (const auto& [id, end] : ledger.responders) {
        const KeyRequest& request = network.requests[id];
        const std::uint64_t delivered = end.keys.bits / network.protocol.key_size;
        const bool finished = request.keys == delivered;
        const Time span = (finished ? end.last_key : stop_time) - request.start_time;
        table.rows.push_back({std::uint64_t{id}, network.nodes[index_of(request.initiator)].name,
                              network.nodes[index_of(request.responder)].name,
                              std::uint64_t{request.last_leg - request.first_leg + 1}, request.start_time.ps,
                              finished ? Cell(end.last_key.ps) : Cell(), or_nothing(request.keys), delivered,
                              ratio(delivered, span.seconds())});
    }
    return table;
}

Table timeline_table(const Network& network, const Ledger& ledger, Time stop_time) {
    Table table{"timeline", {{"start_time"}, {"end_time"}, {"sifted_bits"}, {"qber"}, {"secret_bits"}}};
    for (const auto& [start, end, bits] : ledger.timeline.between(Time{0}, stop_time)) {
        table.rows.push_back({start.ps, end.ps, bits.sifted, share(bits.errors, bits.sifted),
                              network.protocol.post_processing ? Cell(bits.secret) : Cell()});
    }
    return table;
}

}  // namespace herald::qkd
