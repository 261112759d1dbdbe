#include "herald/tools/bench/qsm/cases.h"

#include <fmt/core.h>

#include "herald/gpu_qsm/global/server_core.h"
#include "herald/support/diagnostics.h"
#include "herald/support/stopwatch.h"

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

constexpr const char* other_outcomes = "the replay gives other outcomes than the recorded run had";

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

qsm::Recording checked_recording(const Source& file) {
    std::string place;
    try {
        qsm::Recording recording = qsm::Recording::parse(file.bytes);
        if (recording.windows.empty()) throw qsm::Error("holds no request; record the run with --offload all");
        qsm::ServerCore core(recording.formalism, qsm::make_cpu_backend());
        for (std::size_t number = 0; number < recording.windows.size(); ++number) {
            const qsm::Recording::Window& window = recording.windows[number];
            place = fmt::format("window {}, at byte {}: ", number, window.offset);
            core.serve(window.requests);
            if (core.outcome_digest() != window.outcome_digest) throw qsm::Error(other_outcomes);
        }
        return recording;
    } catch (const qsm::Error& error) {
        throw InputError(fmt::format("{}: {}{}", printable(file.name), place, error.what()));
    }
}

void time_replay(const qsm::Recording& recording, const Case& of, const Targets& targets, double seconds,
                 Timings& timings) {
    std::vector<std::string_view> replies;
    Stopwatch watch;
    do {
        const std::unique_ptr<ServerHandle> server_handle = open_server(of, targets);
        for (const qsm::Recording::Window& window : recording.windows) {
            replies.resize(window.requests.size());
            seconds -= watch.lap();
            server_handle->exchange(window.requests, replies);
            seconds -= timings.window_s.emplace_back(watch.lap());
            timings.bytes += bytes_of(window.requests) + bytes_of(replies);
        }
        const qsm::Usage usage = server_handle->usage();
        server_handle->close();
        if (usage.outcome_digest != recording.windows.back().outcome_digest) throw qsm::Error(other_outcomes);
        timings.operations += usage.counters.operations;
        timings.counted = usage.counters;
    } while (seconds > 0);
}

}  // namespace herald::bench
