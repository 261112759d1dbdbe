#include <deque>
#include <map>

#include "herald/kernel/transport.h"

namespace herald {
namespace {

class SingleRank final : public Transport {
  public:
    [[nodiscard]] std::uint32_t rank() const override { return 0; }
    [[nodiscard]] std::uint32_t ranks() const override { return 1; }
    [[nodiscard]] bool on_one_host() const override { return true; }

    void exchange_reports(std::span<const WindowReport> outgoing, std::span<WindowReport> incoming) override {
        incoming.front() = outgoing.front();
    }
    void exchange_buffers(std::span<const Bytes> outgoing, std::span<Bytes> incoming) override {
        incoming.front() = outgoing.front();
    }
    void broadcast(Bytes& /*bytes*/) override {}
    std::vector<Bytes> gather(const Bytes& bytes) override { return {bytes}; }
    void post(std::uint32_t /*to*/, Topic topic, Bytes bytes) override {
        messages_[topic].push_back({0, std::move(bytes)});
    }
    std::optional<RankMessage> poll(Topic topic) override {
        std::deque<RankMessage>& messages = messages_[topic];
        if (messages.empty()) return std::nullopt;
        RankMessage message = std::move(messages.front());
        messages.pop_front();
        return message;
    }
    RankMessage await(Topic topic) override {
        if (auto message = poll(topic)) return std::move(*message);
        throw std::logic_error("the only rank waits for a message");
    }
    void flush() override {}
    void abort(int /*status*/) override {}

  private:
    std::map<Topic, std::deque<RankMessage>> messages_;
};

}  // namespace

std::unique_ptr<Transport> single_rank() { return std::make_unique<SingleRank>(); }

}  // namespace herald
