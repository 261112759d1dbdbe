#include "herald/models/qkd/protocols/node.h"

#include <fmt/core.h>

namespace herald::qkd {
namespace {

[[noreturn]] void reject_message(const Context& context, MessageType type, std::uint32_t session) {
    throw std::logic_error(fmt::format("node {} at {} ps: a {} message is meant for the other end of session {}",
                                       index_of(context.self()), context.now().ps,
                                       message_names[static_cast<std::size_t>(type)], session));
}

}  // namespace

void QkdNode::start(Context& context) {
    for (const std::uint32_t session : roles_.sends) senders_.try_emplace(session, environment_, context, session);
    for (const std::uint32_t session : roles_.receives) receivers_.try_emplace(session, environment_, context, session);
    for (const std::uint32_t request : roles_.initiates) {
        context.schedule(environment_.network.requests[request].start_time, RequestStarts{request});
    }
}

void QkdNode::handle(Context& context, const Event& event) {
    switch (static_cast<Kind>(event.kind())) {
        case Kind::packet:
            if (const auto packet = context.read<Packet>(event); reassembler_.add(packet)) {
                read_message(context, packet.type, packet.address);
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

void QkdNode::handle_all(Context& context, EventList events) { context.run(*this, events); }

void QkdNode::read_message(Context& context, MessageType type, std::uint32_t address) {
    switch (type) {
        case MessageType::want:
            return relay_.receive(context, address, reassembler_.header<Want>());
        case MessageType::grant:
            return relay_.receive(context, address, reassembler_.header<Grant>());
        case MessageType::padded:
            return relay_.receive(context, address, Padded{}, reassembler_.items<Padded>());
        case MessageType::receipt:
            return relay_.receive(context, address, reassembler_.header<Receipt>());
        default:
            if (environment_.network.sessions[address].sender == context.self())
                return read_as_sender(context, type, address);
            return read_as_receiver(context, type, address);
    }
}

void QkdNode::read_as_sender(Context& context, MessageType type, std::uint32_t session) {
    auto& [sifting, sifted, distilling] = senders_.at(session);
    switch (type) {
        case MessageType::detections:
            sifting.sift(context, reassembler_.items<Detections>(), sifted);
            if (!environment_.network.protocol.post_processing) return drop_sifted_keys(sifted);
            return distilling.take_blocks(context, sifted);
        case MessageType::estimate:
            return distilling.receive(context, reassembler_.header<Estimate>());
        case MessageType::questions:
            return distilling.receive(context, reassembler_.header<Questions>(), reassembler_.items<Questions>());
        case MessageType::check:
            return distilling.receive(context, reassembler_.header<Check>(), relay_);
        default:
            reject_message(context, type, session);
    }
}

void QkdNode::read_as_receiver(Context& context, MessageType type, std::uint32_t session) {
    auto& [sifting, sifted, distilling] = receivers_.at(session);
    switch (type) {
        case MessageType::photons:
            return sifting.receive_frame(context, reassembler_.header<Photons>().frame, reassembler_.items<Photons>());
        case MessageType::matches:
            sifting.sift(context.now(), reassembler_.items<Matches>(), sifted);
            if (!environment_.network.protocol.post_processing) drop_sifted_keys(sifted);
            return;
        case MessageType::sample:
            return distilling.receive(context, reassembler_.header<Sample>(), reassembler_.items<Sample>(), sifted);
        case MessageType::parities:
            return distilling.receive(context, reassembler_.header<Parities>(), reassembler_.items<Parities>());
        case MessageType::verdict:
            return distilling.receive(context.now(), reassembler_.header<Verdict>(), relay_);
        default:
            reject_message(context, type, session);
    }
}

void QkdNode::drop_sifted_keys(Bits& sifted) const {
    const std::size_t size = environment_.network.protocol.key_size;
    if (sifted.size() >= size) sifted.take_front(sifted.size() / size * size);
}

std::string QkdNode::describe(const Context& context, const Event& event) const {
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
    const bool relayed = packet.type >= MessageType::want;
    return fmt::format("{}: {} {}, {} bytes{}", message_names[static_cast<std::size_t>(packet.type)],
                       relayed ? "request" : "session",
                       relayed ? environment_.network.hops[packet.address].request : packet.address, packet.size,
                       packet.is_last() ? "" : ", more follow");
}

}  // namespace herald::qkd
