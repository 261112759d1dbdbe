#include "herald/models/qkd/model/results.h"

#include <fmt/core.h>

#include "herald/models/qkd/distill/secret_length.h"
#include "herald/models/qkd/hardware/pulses.h"
#include "herald/support/table_builder.h"

namespace herald::qkd {
namespace {

void expect_equal(const KeyRecord& one, const KeyRecord& other, std::string_view what, std::uint32_t number) {
    if (one.bits == other.bits && one.hash == other.hash) return;
    throw std::logic_error(
        fmt::format("{} {}: the two ends hold different keys, of {} and {} bits", what, number, one.bits, other.bits));
}

Cell ratio(std::uint64_t part, double whole) { return whole > 0 ? Cell(static_cast<double>(part) / whole) : Cell(); }
Cell share(std::uint64_t part, std::uint64_t whole) { return ratio(part, static_cast<double>(whole)); }

/// The bits that error correction disclosed, over Shannon's limit for the errors that it found.
Cell leak_ratio(const Protocol& protocol, const SessionCounts& counts) {
    const auto bits = static_cast<double>(counts.verified_blocks * (protocol.block_size - protocol.sample_size));
    const double shannon = bits > 0 ? bits * binary_entropy(static_cast<double>(counts.corrected_bits) / bits) : 0;
    return ratio(counts.leaked_bits, shannon);
}

/// A row of the table "sessions", as the receiver has counted it.
struct SessionRow : SessionCounts {
    std::uint32_t id;
    const Session& session;
    std::uint64_t pulses;
    std::uint64_t secret_bits;
    std::uint64_t keys;

    /// The time that its pulses took, in seconds.
    [[nodiscard]] double duration() const { return static_cast<double>(pulses) / session.source.frequency; }
};

/// A row of the table "key_requests".
struct KeyRequestRow : KeyRequest {
    std::uint32_t id;
    std::uint64_t delivered;
    std::optional<Time> finish_time;
};

}  // namespace

std::uint64_t sifted_pulses(const Session& session, Time stop_time) {
    const PulseClock clock(session);
    const Time sifting = session.photon_delay + session.to_sender + session.to_receiver;
    return clock.frames_before(stop_time - sifting) * clock.frame_pulses();
}

std::uint64_t unfinished_blocks(const Protocol& protocol, const SessionCounts& counts) {
    if (!protocol.post_processing) return 0;
    return counts.sifted_bits / protocol.block_size - counts.verified_blocks - counts.rejected_blocks -
           counts.failed_blocks;
}

void check_agreement(const Network& network, Statistics& statistics, bool partial) {
    for (std::uint32_t session = 0; session < network.sessions.size(); ++session) {
        const SessionEnd& sender = statistics.senders[session];
        const SessionEnd& receiver = statistics.receivers[session];
        const bool sifts_ahead = partial && sender.counts.sifted_bits > receiver.counts.sifted_bits;
        if (!sifts_ahead && sender.counts.sifted_bits != receiver.counts.sifted_bits) {
            throw std::logic_error(fmt::format("session {}: the sender has sifted {} bits, and the receiver {}",
                                               session, sender.counts.sifted_bits, receiver.counts.sifted_bits));
        }
        if (partial && sender.secret.bits > receiver.secret.bits) continue;
        expect_equal(sender.secret, receiver.secret, "session", session);
    }
    for (std::uint32_t request = 0; request < network.requests.size(); ++request) {
        RequestEnd& initiator = statistics.initiators[request];
        const KeyRecord& delivered = statistics.responders[request].keys;
        const std::uint32_t size = network.protocol.key_size;
        // Receipts may still be on their way.
        initiator.confirm((delivered.bits - initiator.keys.bits) / size, size, delivered.kept.size() > 0);
        expect_equal(initiator.keys, delivered, "key request", request);
    }
}

Table session_table(const Network& network, const Statistics& statistics, const SecretShares& shares, Time stop_time) {
    using enum ColumnRole;
    using enum Aggregation;
    using Row = SessionRow;
    const Protocol& protocol = network.protocol;
    std::vector<Row> rows;
    for (const auto& [index, end] : statistics.receivers) {
        const Session& session = network.sessions[index];
        rows.push_back({end.counts, index, session, sifted_pulses(session, stop_time), end.secret.bits,
                        end.secret.bits / protocol.key_size});
    }

    TableBuilder<Row> table("sessions", rows);
    table.add({.name = "id", .role = id}, &Row::id);
    table.add({.name = "sender", .title = "sender", .role = from_node},
              [&](const Row& row) { return network.name(row.session.sender); });
    table.add({.name = "receiver", .title = "receiver", .role = to_node},
              [&](const Row& row) { return network.name(row.session.receiver); });
    table.add({.name = "pulses", .role = input}, &Row::pulses);
    table.add({.name = "detections", .role = measure}, &Row::detections);
    table.add({.name = "double_clicks", .role = measure}, &Row::double_clicks);
    table.add(
        {.name = "sifted_bits", .title = "sifted bits", .role = measure, .total = {sum}, .headline = "sifted bits"},
        &Row::sifted_bits);
    table.add({.name = "sifted_rate", .unit = "bits/s", .role = measure, .total = {sum}},
              [](const Row& row) { return ratio(row.sifted_bits, row.duration()); });
    table.add({.name = "sifted_keys", .title = "sifted keys", .role = measure},
              [&](const Row& row) { return row.sifted_bits / protocol.key_size; });
    table.add(
        {.name = "qber", .title = "QBER", .role = measure, .total = {weighted_mean, "sifted_bits"}, .headline = "QBER"},
        [](const Row& row) { return share(row.errors, row.sifted_bits); });

    // These columns are empty if sessions stop after sifting.
    const auto add_secret = [&](Column column, const auto& get) {
        table.add(std::move(column),
                  [&](const Row& row) { return protocol.post_processing ? Cell(std::invoke(get, row)) : Cell(); });
    };
    add_secret({.name = "keys", .title = "secret keys", .role = measure, .total = {sum}}, &Row::keys);
    add_secret(
        {.name = "secret_bits", .title = "secret bits", .role = measure, .total = {sum}, .headline = "secret bits"},
        &Row::secret_bits);
    add_secret({.name = "estimated_qber", .role = measure},
               [](const Row& row) { return share(row.sampled_errors, row.sampled_bits); });
    add_secret({.name = "verified_blocks", .role = measure}, &Row::verified_blocks);
    add_secret({.name = "rejected_blocks", .role = measure}, &Row::rejected_blocks);
    add_secret({.name = "failed_blocks", .role = measure}, &Row::failed_blocks);
    add_secret({.name = "unfinished_blocks", .role = measure},
               [&](const Row& row) { return unfinished_blocks(protocol, row); });
    add_secret({.name = "leaked_bits", .role = measure}, &Row::leaked_bits);
    add_secret({.name = "leak_ratio", .role = measure}, [&](const Row& row) { return leak_ratio(protocol, row); });
    add_secret({.name = "spent_keys", .role = measure}, &Row::spent_keys);
    add_secret({.name = "pooled_keys", .role = measure},
               [](const Row& row) { return row.stored_keys - row.spent_keys; });
    add_secret({.name = "discarded_keys", .role = measure}, [](const Row& row) { return row.keys - row.stored_keys; });
    table.add({.name = "secret_rate",
               .title = "long-run secret bits/s",
               .decimals = 1,
               .unit = "bits/s",
               .role = measure,
               .total = {sum},
               .headline = "long-run secret bits/s"},
              [&](const Row& row) {
                  const std::optional<double> secret_share = shares[row.id];
                  if (!secret_share || row.pulses == 0) return Cell();
                  return Cell(*secret_share * static_cast<double>(row.sifted_bits) / row.duration());
              });
    return table.finish();
}

Table key_request_table(const Network& network, const Statistics& statistics, Time stop_time) {
    using enum ColumnRole;
    using enum Aggregation;
    using Row = KeyRequestRow;
    std::vector<Row> rows;
    for (const auto& [index, end] : statistics.responders) {
        const KeyRequest& request = network.requests[index];
        const std::uint64_t delivered = end.keys.bits / network.protocol.key_size;
        rows.push_back(
            {request, index, delivered, request.keys == delivered ? std::optional(end.last_key) : std::nullopt});
    }

    TableBuilder<Row> table("key_requests", rows);
    table.add({.name = "id", .role = id}, &Row::id);
    table.add({.name = "initiator", .title = "initiator", .role = from_node},
              [&](const Row& row) { return network.name(row.initiator); });
    table.add({.name = "responder", .title = "responder", .role = to_node},
              [&](const Row& row) { return network.name(row.responder); });
    table.add({.name = "hops", .title = "hops", .role = input},
              [](const Row& row) { return row.last_hop - row.first_hop + 1; });
    table.add({.name = "start_time", .unit = "ps", .role = input}, &Row::start_time);
    table.add({.name = "finish_time", .unit = "ps", .role = measure}, &Row::finish_time);
    table.add({.name = "requested", .title = "requested", .role = input}, &Row::keys);
    table.add(
        {.name = "delivered", .title = "delivered", .role = measure, .total = {sum}, .headline = "delivered keys"},
        &Row::delivered);
    table.add({.name = "throughput",
               .title = "keys/s",
               .decimals = 2,
               .unit = "keys/s",
               .role = measure,
               .total = {.how = mean, .name = "mean_throughput"}},
              [&](const Row& row) {
                  return ratio(row.delivered, (row.finish_time.value_or(stop_time) - row.start_time).seconds());
              });
    return table.finish();
}

Table timeline_table(const Network& network, const Statistics& statistics, Time stop_time) {
    using enum ColumnRole;
    using Bin = TimeBins<BitSums>::Bin;
    const std::vector<Bin> bins = statistics.timeline.between(Time{0}, stop_time);
    TableBuilder<Bin> table("timeline", bins);
    table.add({.name = "start_time", .unit = "ps", .role = id}, &Bin::start);
    table.add({.name = "end_time", .unit = "ps", .role = id}, &Bin::end);
    table.add({.name = "sifted_bits", .role = measure}, [](const Bin& bin) { return bin.sums.sifted; });
    table.add({.name = "qber", .role = measure},
              [](const Bin& bin) { return share(bin.sums.errors, bin.sums.sifted); });
    table.add({.name = "secret_bits", .role = measure},
              [&](const Bin& bin) { return network.protocol.post_processing ? Cell(bin.sums.secret) : Cell(); });
    return table.finish();
}

}  // namespace herald::qkd
