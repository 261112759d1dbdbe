#include "herald/tools/bench/qsm/server_handle.h"

#include "herald/gpu_qsm/global/server_core.h"

namespace herald::bench {
namespace {

class InProcessHandle final : public ServerHandle {
  public:
    InProcessHandle(const Case& of, const qsm::ChosenBackend& backend)
        : core_(of.formalism, backend.make()), memoize_(of.memoize) {}

    void exchange(std::span<const std::string_view> requests, std::span<std::string_view> replies) override {
        if (!memoize_) core_.forget_programs();
        core_.serve(requests);
        for (std::size_t k = 0; k < requests.size(); ++k) replies[k] = core_.reply(k);
    }

    qsm::Usage usage() override { return {core_.counters(), core_.outcome_digest()}; }

  private:
    qsm::ServerCore core_;
    bool memoize_;
};

class SocketHandle final : public ServerHandle {
  public:
    SocketHandle(const Case& of, const qsm::ServerAddress& server) {
        sessions_.emplace_back(server, of.formalism);
        const qsm::ConnectionInfo connection_info = sessions_[0].connection_info();
        while (sessions_.size() < of.clients) sessions_.emplace_back(connection_info);
    }

    void exchange(std::span<const std::string_view> requests, std::span<std::string_view> replies) override {
        const auto clients = static_cast<std::uint32_t>(requests.size());
        for (std::size_t k = 0; k < clients; ++k) sessions_[k].send(window_, clients, requests[k]);
        for (std::size_t k = 0; k < clients; ++k) replies[k] = sessions_[k].receive();
        ++window_;
    }

    qsm::Usage usage() override { return sessions_[0].usage(); }

    void close() override {
        for (qsm::Session& session : sessions_) session.leave();
    }

  private:
    std::vector<qsm::Session> sessions_;
    std::uint64_t window_ = 0;
};

}  // namespace

std::unique_ptr<ServerHandle> open_server(const Case& of, const Targets& targets) {
    if (of.path == Path::zeromq) return std::make_unique<SocketHandle>(of, targets.server);
    return std::make_unique<InProcessHandle>(of, targets.backend);
}

std::uint64_t bytes_of(std::span<const std::string_view> messages) {
    std::uint64_t bytes = 0;
    for (const std::string_view message : messages) bytes += message.size();
    return bytes;
}

}  // namespace herald::bench
