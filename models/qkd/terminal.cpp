#include "herald/models/qkd/terminal.h"

#include <fmt/core.h>

namespace herald::qkd {

void Terminal::start(Context& context) {
    for (const std::uint32_t session : duties_.sends) senders_.try_emplace(session, workshop_, context, session);
    for (const std::uint32_t session : duties_.receives) receivers_.try_emplace(session, workshop_, context, session);
    for (const std::uint32_t request : duties_.initiates) {
        context.schedule(workshop_.network.requests[request].start_time, RequestStarts{request});
    }
}

void Terminal::handle(Context& context, const Event& event) {
    switch (static_cast<Kind>(event.kind())) {
        case Kind::packet:
            if (const auto packet = context.read<Packet>(event); inbox_.add(packet)) {
                read_letter(context, packet.topic, packet.address);
            }
            return;
        case Kind::frame_starts:
            return senders_.at(context.read<FrameStarts>(event).address).sifting.send_frame(context);
        case Kind::frame_ends:
            return receivers_.at(context.read<FrameEnds>(event).address).sifting.end_frame(context);
        case Kind::request_starts:
            return relay_.draw_keys(context, context.read<RequestStarts>(event).address);
    }
}

void Terminal::handle_all(Context& context, EventList events) { context.run(*this, events); }

void Terminal::read_letter(Context& context, Topic topic, std::uint32_t address) {
    switch (topic) {
        case Topic::want:
            return relay_.receive(context, address, inbox_.head<Want>());
        case Topic::grant:
            return relay_.receive(context, address, inbox_.head<Grant>());
        case Topic::padded:
            return relay_.receive(context, address, Padded{}, inbox_.items<Padded>());
        case Topic::receipt:
            return relay_.receive(context, address, inbox_.head<Receipt>());
        default:
            if (workshop_.network.sessions[address].sender == context.self())
                return read_as_sender(context, topic, address);
            return read_as_receiver(context, topic, address);
    }
}

void Terminal::read_as_sender(Context& context, Topic topic, std::uint32_t session) {
    auto& [sifting, sifted, distilling] = senders_.at(session);
    switch (topic) {
        case Topic::detections:
            sifting.sift(context, inbox_.items<Detections>(), sifted);
            if (!workshop_.network.protocol.post_processing) return drop_sifted_keys(sifted);
            return distilling.take_blocks(context, sifted);
        case Topic::estimate:
            return distilling.receive(context, inbox_.head<Estimate>());
        case Topic::questions:
            return distilling.receive(context, inbox_.head<Questions>(), inbox_.items<Questions>());
        case Topic::check:
            return distilling.receive(context, inbox_.head<Check>(), relay_);
        default:
            throw std::logic_error("a session's sender has got a letter for its receiver");
    }
}

void Terminal::read_as_receiver(Context& context, Topic topic, std::uint32_t session) {
    auto& [sifting, sifted, distilling] = receivers_.at(session);
    switch (topic) {
        case Topic::photons:
            return sifting.receive_frame(context, inbox_.head<Photons>().frame, inbox_.items<Photons>());
        case Topic::matches:
            sifting.sift(context.now(), inbox_.items<Matches>(), sifted);
            if (!workshop_.network.protocol.post_processing) drop_sifted_keys(sifted);
            return;
        case Topic::sample:
            return distilling.receive(context, inbox_.head<Sample>(), inbox_.items<Sample>(), sifted);
        case Topic::parities:
            return distilling.receive(context, inbox_.head<Parities>(), inbox_.items<Parities>());
        case Topic::verdict:
            return distilling.receive(context.now(), inbox_.head<Verdict>(), relay_);
        default:
            throw std::logic_error("a session's receiver has got a letter for its sender");
    }
}

void Terminal::drop_sifted_keys(Bits& sifted) const {
    const std::size_t size = workshop_.network.protocol.key_size;
    if (sifted.size() >= size) sifted.take_front(sifted.size() / size * size);
}

std::string Terminal::describe(const Context& context, const Event& event) const {
    switch (static_cast<Kind>(event.kind())) {
        case Kind::frame_starts:
            return fmt::format("frame starts: session {}", context.read<FrameStarts>(event).address);
        case Kind::frame_ends:
            return fmt::format("frame ends: session {}", context.read<FrameEnds>(event).address);
        case Kind::request_starts:
            return fmt::format("request {} starts", context.read<RequestStarts>(event).address);
        case Kind::packet:
            break;
    }
    const auto packet = context.read<Packet>(event);
    const bool relayed = packet.topic >= Topic::want;
    return fmt::format("{}: {} {}, {} bytes{}", topic_names[static_cast<std::size_t>(packet.topic)],
                       relayed ? "request" : "session",
                       relayed ? workshop_.network.legs[packet.address].request : packet.address, packet.size,
                       packet.is_last() ? "" : ", more follow");
}

}  // namespace herald::qkd
