#include "herald/models/scenario/doubts.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/qkd/distill/secret_length.h"
#include "herald/models/qkd/hardware/pulses.h"
#include "herald/models/qkd/model/results.h"
#include "herald/support/diagnostics.h"

namespace herald::qkd {
namespace {

/// An error rate from fewer bits than this leaves the secret rate uncertain by a tenth or more.
constexpr std::uint64_t few_sifted_bits = 1000;

/// Names the keys behind the largest part of a session's errors.
const char* main_source_of_errors(const Session& session, double error_rate) {
    const double dark = dark_chance(session);
    const Time resolution = std::max(session.detectors[0].resolution, session.detectors[1].resolution);
    std::vector<std::pair<double, const char*>> sources{
        {dark > 0 ? dark / (dark + photons_per_pulse(session)) / 2 : 0,
         "dark counts; lower dark_count, distance or attenuation"},
        {(1 - session.polarization_fidelity) / 2, "the fibre; raise polarization_fidelity"},
        {session.intercepted_share / 4, "the eavesdropper; lower intercepted_share"},
        {session.source.phase_error / 2, "the source; lower phase_error"}};
    if (!PulseClock(session).resolves(resolution)) {
        double unexplained = error_rate;
        for (const auto& source : sources) unexplained -= source.first;
        sources.emplace_back(unexplained, "clicks that are put down to the wrong pulse; lower time_resolution");
    }
    return std::ranges::max_element(sources, {}, [](const auto& source) { return source.first; })->second;
}

/// Says why a session with this error rate gives no secret bits, however long it runs.
std::string why_no_secret(const Session& session, double error_rate) {
    Session without_darks = session;
    for (DetectorSpec& detector : without_darks.detectors) detector.dark_count = 0;
    if (photons_per_pulse(session) > 0 && private_share(without_darks, 0) < 0.1) {
        return "too few of its bits come from single photons and fair detectors; lower mean_photon_num, or give both "
               "detectors the same efficiency and count_rate";
    }
    // Cascade leaks about a tenth more than it must, if its blocks are long.
    if (private_share(session, error_rate) > 1.15 * binary_entropy(error_rate)) {
        return "error correction fails, or discloses all that was secret; raise protocol.cascade_passes or "
               "protocol.block_size";
    }
    return std::string("its errors leave no secret, and most come from ") + main_source_of_errors(session, error_rate);
}

Doubt nothing_sifted(const Session& session, Time stop_time) {
    const std::uint64_t pulses = sifted_pulses(session, stop_time);
    if (pulses == 0) {
        return {"sifted no bit",
                "the run ends before a frame of pulses has arrived and its bases have been compared; raise stop_time, "
                "or lower the classical delays"};
    }
    return {"sifted no bit in " + counted(pulses, "pulse"),
            "too few photons are detected; lower distance or attenuation, or raise mean_photon_num, efficiency or "
            "stop_time"};
}

/// Returns the chief reason, if any, to doubt a session that has post-processed some sifted bits.
std::optional<Doubt> secret_doubt(const Protocol& protocol, const Session& session, const SessionEnd& end,
                                  double secret_share) {
    const SessionCounts& counts = end.counts;
    const std::string sifted = counted(counts.sifted_bits, "sifted bit");
    const double error_rate = static_cast<double>(counts.errors) / static_cast<double>(counts.sifted_bits);
    if (counts.sifted_bits < few_sifted_bits) {
        return Doubt{"has only " + sifted,
                     "that fills no block, so secret_bits is 0, and makes qber and secret_rate very uncertain; raise "
                     "stop_time"};
    }
    if (counts.failed_blocks > counts.verified_blocks) {
        return Doubt{fmt::format("lost {} at verification, and kept {}", counted(counts.failed_blocks, "block"),
                                 grouped(counts.verified_blocks)),
                     "error correction leaves errors in most blocks; raise protocol.cascade_passes"};
    }
    if (secret_share == 0 && end.secret.bits == 0) {
        return Doubt{fmt::format("gives no secret bits, at a QBER of {:.3g}", error_rate),
                     why_no_secret(session, error_rate)};
    }

    const std::uint64_t unfilled = counts.sifted_bits % protocol.block_size;
    const std::uint64_t unfinished = unfinished_blocks(protocol, counts) * protocol.block_size;
    if (4 * (unfilled + unfinished) > counts.sifted_bits) {
        const std::string finding =
            fmt::format("has not distilled {} of its {}", grouped(unfilled + unfinished), sifted);
        if (unfilled >= unfinished) {
            return Doubt{finding,
                         "they do not fill a block, so secret_bits is too low; read secret_rate, or raise stop_time, "
                         "or lower protocol.block_size"};
        }
        return Doubt{finding,
                     "their blocks are still being corrected, so secret_bits is too low; read secret_rate, or raise "
                     "stop_time, or lower the classical delays"};
    }
    if (end.secret.bits == 0) {
        return Doubt{fmt::format("made no secret bits, at a QBER of {:.3g}", error_rate),
                     why_no_secret(session, error_rate)};
    }
    if (end.secret.bits >= protocol.key_size) return std::nullopt;
    return Doubt{"made only " + counted(end.secret.bits, "secret bit"),
                 "that is less than one key; lower protocol.key_size, or raise stop_time"};
}

/// Says why a request has got no key.
Doubt undelivered(const Network& network, const Statistics& statistics, const KeyRequest& request) {
    if (request.start_time >= network.stop_time) return {"got no key", "its start_time is not before stop_time"};
    bool pool_is_empty = false;
    for (std::uint32_t hop = request.first_hop; hop <= request.last_hop; ++hop) {
        const std::uint32_t session = network.hops[hop].session;
        const SessionCounts& counts = statistics.receivers.at(session).counts;
        if (counts.stored_keys == 0) {
            return {
                fmt::format("got no key, as session {} made none", session),
                "each hop needs its session's keys as pads; mend that session, raise stop_time, or give another path"};
        }
        pool_is_empty = pool_is_empty || counts.spent_keys == counts.stored_keys;
    }
    if (pool_is_empty) {
        return {"got no key",
                "the pads of a session on its path were used up; raise stop_time, or lower the other requests' keys"};
    }
    return {"got no key",
            "its first keys were still on their way; raise stop_time, or lower start_time or the classical delays"};
}

}  // namespace

std::vector<std::string> doubts_of(const Network& network, const Statistics& statistics, const SecretShares& shares) {
    const auto ends = [&](NodeId from, NodeId to) {
        return in_quotes(network.name(from)) + " to " + in_quotes(network.name(to));
    };
    FoldedDoubts sessions("session");
    for (const auto& [index, end] : statistics.receivers) {
        const Session& session = network.sessions[index];
        std::optional<Doubt> doubt;
        if (end.counts.sifted_bits == 0) doubt = nothing_sifted(session, network.stop_time);
        if (const std::optional<double> share = shares[index])
            doubt = secret_doubt(network.protocol, session, end, *share);
        if (doubt) sessions.add(index, ends(session.sender, session.receiver), *doubt);
    }
    FoldedDoubts requests("key request");
    for (const auto& [index, end] : statistics.responders) {
        const KeyRequest& request = network.requests[index];
        if (end.keys.bits > 0) continue;
        requests.add(index, ends(request.initiator, request.responder), undelivered(network, statistics, request));
    }
    std::vector<std::string> doubts;
    sessions.append_to(doubts);
    requests.append_to(doubts);
    return doubts;
}

}  // namespace herald::qkd
