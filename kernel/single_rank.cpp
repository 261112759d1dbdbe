#include "herald/kernel/transport.h"

namespace herald {
namespace {

class SingleRank final : public Transport {
  public:
    [[nodiscard]] std::uint32_t rank() const override { return 0; }
    [[nodiscard]] std::uint32_t ranks() const override { return 1; }
    [[nodiscard]] bool on_one_host() const override { return true; }

    void trade_reports(std::span<const WindowReport> outgoing, std::span<WindowReport> incoming) override {
        incoming.front() = outgoing.front();
    }
    void trade_mail(std::span<const Bytes> outgoing, std::span<Bytes> incoming) override {
        incoming.front() = outgoing.front();
    }
    void broadcast(Bytes& /*bytes*/) override {}
    std::vector<Bytes> gather(const Bytes& bytes) override { return {bytes}; }
    void abort(int /*status*/) override {}
};

}  // namespace

std::unique_ptr<Transport> single_rank() { return std::make_unique<SingleRank>(); }

}  // namespace herald
