#pragma once

#include <vector>

#include "herald/kernel/transport.h"

namespace herald {

/// The letters of a scheme. Each starts with a head of plain data, whose `kind` tells it from the others.
class PostOffice {
  public:
    explicit PostOffice(Transport& transport) : transport_(transport), sent_(transport.ranks()) {}

    template <Plain Head>
    void post(std::uint32_t to, const Head& head, std::span<const std::byte> body = {}) {
        Bytes bytes;
        bytes.reserve(sizeof Head::kind + sizeof head + body.size());
        put(bytes, Head::kind);
        put(bytes, head);
        put_raw(bytes, body.data(), body.size());
        ++sent_[to].buffer_bytes;
        transport_.post(to, Topic::scheme, std::move(bytes));
    }

    /// Calls `take(sender, head, reader)` for each letter that has come, with the head as the one of `Heads` that it
    /// is. With `wait`, there is at least one. Returns whether there was any.
    template <class... Heads, class Take>
    bool collect(bool wait, const Take& take) {
        std::optional<RankMessage> letter = wait ? transport_.await(Topic::scheme) : transport_.poll(Topic::scheme);
        const bool any = letter.has_value();
        for (; letter; letter = transport_.poll(Topic::scheme)) {
            ++received_;
            ByteReader reader(letter->bytes);
            const auto kind = reader.take<std::uint8_t>();
            ((kind == Heads::kind ? take(letter->from, reader.take<Heads>(), reader) : void()), ...);
        }
        return any;
    }

    /// Throws away the letters that are still on their way. All ranks call this together, and post no more.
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
    std::vector<WindowReport> sent_;  ///< By rank, with the number of letters as the size of the mail.
    std::uint64_t received_ = 0;
};

}  // namespace herald
