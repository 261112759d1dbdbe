#pragma once

#include <vector>

#include "herald/kernel/transport.h"

namespace herald {

/// Sends and receives the typed messages of a synchronisation scheme. Each message starts with a head of plain data,
/// whose constant `kind` tells it from the others. Any bytes may follow as its body.
class SchemeTransport {
  public:
    explicit SchemeTransport(Transport& transport) : transport_(transport), sent_(transport.ranks()) {}

    /// Sends a message to the rank `to`, which may be this one, and does not wait.
    template <Plain Head>
    void send(std::uint32_t to, const Head& head, std::span<const std::byte> body = {}) {
        Bytes bytes;
        bytes.reserve(sizeof Head::kind + sizeof head + body.size());
        put(bytes, Head::kind);
        put(bytes, head);
        put_raw(bytes, body.data(), body.size());
        ++sent_[to].buffer_bytes;
        transport_.post(to, Topic::scheme, std::move(bytes));
    }

    /// Calls `take(sender, head, body)` for each message that has arrived, where `head` has its own type among `Heads`.
    /// With `wait`, it waits for at least one message. Returns whether there was any.
    template <class... Heads, class Take>
    bool receive(bool wait, const Take& take) {
        std::optional<RankMessage> message = wait ? transport_.await(Topic::scheme) : transport_.poll(Topic::scheme);
        const bool any = message.has_value();
        for (; message; message = transport_.poll(Topic::scheme)) {
            ++received_;
            ByteReader reader(message->bytes);
            const auto kind = reader.take<std::uint8_t>();
            ((kind == Heads::kind ? take(message->from, reader.take<Heads>(), reader) : void()), ...);
        }
        return any;
    }

    /// Discards the messages that are still on their way. All ranks must call this together, and send no more.
    void close() {
        std::vector<WindowReport> owed(sent_.size());
        transport_.exchange_reports(sent_, owed);
        std::uint64_t total = 0;
        for (const WindowReport& report : owed) total += report.buffer_bytes;
        for (; received_ < total; ++received_) transport_.await(Topic::scheme);
        transport_.flush();
    }

  private:
    Transport& transport_;
    std::vector<WindowReport> sent_;  ///< By rank, with the number of messages in `buffer_bytes`.
    std::uint64_t received_ = 0;
};

}  // namespace herald
