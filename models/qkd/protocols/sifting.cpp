#include "herald/models/qkd/protocols/sifting.h"

#include <utility>

namespace herald::qkd {

SiftingSender::SiftingSender(Environment& environment, Context& context, std::uint32_t session)
    : environment_(&environment),
      session_(session),
      link_(environment, session, context.self()),
      counts_(&environment.statistics.senders[session].counts),
      source_(environment.network.sessions[session], environment.network.stop_time, environment.exponential,
              context.random().bits()) {
    await_frame(context);
}

void SiftingSender::await_frame(Context& context) const {
    if (const auto frame = source_.next_frame())
        context.schedule(source_.clock().start_of(*frame), FrameStarts{session_});
}

void SiftingSender::send_frame(Context& context) {
    const Session& session = environment_->network.sessions[session_];
    const std::uint64_t frame = source_.next_frame().value_or(0);
    source_.emit(environment_->pulses);
    const Time arrival = source_.clock().start_of(frame + 1) + session.photon_delay;
    environment_->packetizer.send(context, {session.receiver, arrival, session_}, Photons{{}, frame},
                                  environment_->pulses);
    await_frame(context);
}

void SiftingSender::sift(Context& context, std::span<const std::uint16_t> detections, Bits& sifted) {
    std::vector<MatchWord> matches;
    matches.reserve(words_for(detections.size()));
    MatchWord word;
    unsigned used = 0;
    for_each_pulse(detections, [&](std::uint64_t pulse, Polarization measured) {
        const Polarization prepared = source_.prepared(pulse);
        word.same_basis |= std::uint64_t{(prepared ^ measured) >> 1U ^ 1U} << used;
        word.audit |= std::uint64_t{prepared & 1U} << used;
        if (++used < 64) return;
        matches.push_back(std::exchange(word, {}));
        used = 0;
    });
    if (used != 0) matches.push_back(word);

    const std::size_t before = sifted.size();
    for (const auto& [same_basis, bits] : matches) sifted.append_selected(bits, same_basis);
    if (link_.arrives(context)) counts_->sifted_bits += sifted.size() - before;
    link_.send(context, Matches{}, matches);
}

SiftingReceiver::SiftingReceiver(Environment& environment, Context& context, std::uint32_t session)
    : environment_(&environment),
      session_(session),
      link_(environment, session, context.self()),
      counts_(&environment.statistics.receivers[session].counts),
      detector_(environment.network.sessions[session], context.random().bits()) {
    await_darks(context);
}

void SiftingReceiver::receive_frame(Context& context, std::uint64_t frame, std::span<const std::uint16_t> photons) {
    detector_.detect(photons);
    report(context, frame);
}

void SiftingReceiver::end_frame(Context& context) {
    const std::uint64_t ended = detector_.frames_before(context.now() - context.slack());
    if (ended > reported_) report(context, ended - 1);
}

void SiftingReceiver::report(Context& context, std::uint64_t frame) {
    reported_ = frame + 1;
    if (Readings readings = detector_.read_out(frame, environment_->pulses); readings.bits.size() > 0) {
        unanswered_.push_back(std::move(readings));
        link_.send(context, Detections{}, environment_->pulses);
    }
    if (detector_.holds_clicks()) await_end(context, frame + 1);
    await_darks(context);
}

void SiftingReceiver::await_darks(Context& context) {
    const std::optional<std::uint64_t> frame = detector_.dark_frame(environment_->network.stop_time);
    if (frame && frame != dark_frame_) await_end(context, *frame);
    dark_frame_ = frame;
}

/// So late that the frame's photons come first if it has any.
void SiftingReceiver::await_end(Context& context, std::uint64_t frame) const {
    context.schedule(std::max(detector_.end_of(frame) + context.slack(), context.now()) + picosecond,
                     FrameEnds{session_});
}

void SiftingReceiver::sift(Time now, std::span<const MatchWord> matches, Bits& sifted) {
    const Readings& readings = unanswered_.front();
    const std::size_t before = sifted.size();
    std::uint64_t errors = 0;
    for (std::size_t index = 0; index < matches.size(); ++index) {
        const std::uint64_t bits = readings.bits.words()[index];
        sifted.append_selected(bits, matches[index].same_basis);
        errors += std::popcount((bits ^ matches[index].audit) & matches[index].same_basis);
    }
    environment_->statistics.timeline.at(now).add({.sifted = sifted.size() - before, .errors = errors});
    counts_->errors += errors;
    counts_->sifted_bits += sifted.size() - before;
    counts_->detections += readings.bits.size();
    counts_->double_clicks += readings.double_clicks;
    unanswered_.pop_front();
}

}  // namespace herald::qkd
