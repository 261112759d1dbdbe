#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "herald/kernel/message.h"
#include "herald/models/hardware/bsm.h"

/// What end nodes and the switch tell each other, beside photons and reports.
namespace herald::egs {

using hardware::MemoryIndex;
using hardware::Photon;
using hardware::Report;

enum class Kind : std::uint8_t {
    arrival = hardware::first_family_kind,
    wake,
    submission,
    query,
    answer,
    claim,
    grant,
    release,
    start
};

/// An initiator's timer: the next request of a flow arises.
struct Arrival {
    static constexpr Kind kind = Kind::arrival;
    std::uint32_t flow;
};

/// The switch's timer: an analyser's back-off is over.
struct Wake {
    static constexpr Kind kind = Kind::wake;
    std::uint32_t analyser;
};

/// Under JSQ, a request on its way to the switch.
struct Submission {
    static constexpr Kind kind = Kind::submission;
    std::uint32_t flow;
    Packed<Time> requested;
};

/// Under SLQ, asks for the length of a queue. It goes to both ends of each sampled flow.
struct Query {
    static constexpr Kind kind = Kind::query;
    std::uint32_t analyser;
    std::uint32_t place;  ///< The flow's index among those sampled.
    std::uint32_t flow;
};

/// The reply to a `Query`. The flow's length counts as the lower of its two ends' answers.
struct Answer {
    static constexpr Kind kind = Kind::answer;
    static constexpr std::uint32_t any_length = UINT32_MAX;  ///< From a responder that has a qubit.
    std::uint32_t analyser;
    std::uint32_t place;
    std::uint32_t length;
};

/// Asks each end to set a qubit aside, and under SLQ the initiator also a request.
struct Claim {
    static constexpr Kind kind = Kind::claim;
    std::uint32_t analyser;
    std::uint32_t flow;
};

/// The reply to a `Claim`: the memory that was set aside, or `refused`.
struct Grant {
    static constexpr Kind kind = Kind::grant;
    static constexpr MemoryIndex refused = UINT32_MAX;
    std::uint32_t analyser = 0;
    MemoryIndex memory = refused;
    Time earliest_round{};  ///< The earliest round that the memory's rest allows.
};

/// Takes back a claim that the other end refused.
struct Release {
    static constexpr Kind kind = Kind::release;
    MemoryIndex memory;
};

/// From `first_round` on, a photon of each end reaches the analyser once in each period, until a herald.
struct Start {
    static constexpr Kind kind = Kind::start;
    std::array<MemoryIndex, 2> memories{};  ///< In the order of `Flow::ends`.
    std::uint32_t flow = 0;
    std::uint64_t serial = 0;  ///< Names the qubits of the pair.
    Time first_round;
    Time requested;  ///< When the request arose. Set under JSQ; under SLQ the initiator knows.
};

using EndMessages = MessageSet<Report, Query, Claim, Start, Release, Arrival>;
using HubMessages = MessageSet<Photon, Answer, Grant, Wake, Submission>;

/// The line that the trace shows for any of those messages.
std::string text_of(const Context& context, const Event& event);

/// The progress of one attempt. The analyser and both ends each follow it from the same reports.
struct Attempt {
    enum class Step : std::uint8_t { failed, second_round, heralded };

    bool in_second_round = false;
    std::uint8_t truth = 0;  ///< Of the rounds that passed.

    /// Takes the report of the next round. After a failure, the object is ready for a new attempt.
    Step judge(hardware::Encoding encoding, const Report& report) {
        if (!hardware::passes(encoding, report)) {
            *this = {};
            return Step::failed;
        }
        truth |= report.truth;
        if (in_second_round || encoding == hardware::Encoding::single_heralded) return Step::heralded;
        in_second_round = true;
        return Step::second_round;
    }
};

/// Has the node receive `message` after an exponential time of `rate` a second, unless the run has stopped by then.
template <Message M>
void schedule_at_rate(Context& context, double rate, Time stop, const M& message) {
    const double wait = std::max(context.random().exponential() / rate * static_cast<double>(second.ps), 1.0);
    if (wait >= static_cast<double>((stop - context.now()).ps)) return;
    context.schedule(context.now() + Time{std::llround(wait)}, message);
}

}  // namespace herald::egs
