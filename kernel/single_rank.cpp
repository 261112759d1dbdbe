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
        letters_[topic].push_back({0, std::move(bytes)});
    }
    std::optional<RankMessage> poll(Topic topic) override {
        std::deque<RankMessage>& letters = letters_[topic];
        if (letters.empty()) return std::nullopt;
        RankMessage letter = std::move(letters.front());
        letters.pop_front();
        return letter;
    }
    RankMessage await(Topic topic) override {
        if (auto letter = poll(topic)) return std::move(*letter);
        throw std::logic_error("the only rank waits for a letter");
    }
    void flush() override {}
    void abort(int /*status*/) override {}

  private:
    std::map<Topic, std::deque<RankMessage>> letters_;
};

}  // namespace

std::unique_ptr<Transport> single_rank() { return std::make_unique<SingleRank>(); }

}  // namespace herald
