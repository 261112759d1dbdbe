#include "herald/gpu_qsm/global/global_qsm.h"

#include "herald/gpu_qsm/global/client_core.h"
#include "herald/gpu_qsm/global/server_core.h"
#include "herald/gpu_qsm/global/sockets.h"
#include "herald/gpu_qsm/wire/recording.h"

namespace herald::qsm {
namespace {

/// Sends an error to the clients from `first` on.
void report(Listener& listener, std::size_t first, std::string_view text) {
    ByteWriter failure;
    write_failure(failure, text);
    for (std::size_t request = first; request < listener.requests().size(); ++request) {
        try {
            listener.answer(request, failure.bytes());
        } catch (const Error&) {
            continue;  // This client has gone, but the others still wait.
        }
    }
}

}  // namespace

struct EmbeddedServer::Parts {
    Parts(Formalism formalism, Reach reach, std::unique_ptr<Backend> backend, std::chrono::milliseconds timeout)
        : core(formalism, std::move(backend)), listener(reach, timeout) {}

    ServerCore core;
    Listener listener;
    Recorder* recorder = nullptr;
};

EmbeddedServer::EmbeddedServer(Formalism formalism, Reach reach, std::chrono::milliseconds timeout)
    : EmbeddedServer(formalism, reach, make_cpu_backend(), timeout) {}

EmbeddedServer::EmbeddedServer(Formalism formalism, Reach reach, std::unique_ptr<Backend> backend,
                               std::chrono::milliseconds timeout)
    : parts_(std::make_unique<Parts>(formalism, reach, std::move(backend), timeout)) {}

EmbeddedServer::EmbeddedServer(EmbeddedServer&&) noexcept = default;
EmbeddedServer& EmbeddedServer::operator=(EmbeddedServer&&) noexcept = default;
EmbeddedServer::~EmbeddedServer() = default;

std::string EmbeddedServer::connection_info() const { return parts_->listener.connection_info().text(); }
Counters EmbeddedServer::counters() const { return parts_->core.counters(); }
std::string_view EmbeddedServer::backend() const { return parts_->core.backend(); }

void EmbeddedServer::record_to(Recorder& recorder) { parts_->recorder = &recorder; }

void EmbeddedServer::serve_window(unsigned clients, std::uint64_t window) {
    auto& [core, listener, recorder] = *parts_;
    std::size_t answered = 0;
    try {
        listener.collect(clients, window);
        core.serve(listener.requests());
        for (; answered < clients; ++answered) listener.answer(answered, core.reply(answered));
        if (recorder != nullptr) recorder->add_window(listener.requests(), core.outcome_digest());
    } catch (const std::exception& error) {
        report(listener, answered, error.what());
        throw;
    }
}

struct GlobalClient::Parts {
    Parts(const Catalog& catalog, Listener& listener)
        : core(catalog, listener.connection_info().token, unpredictable_bits()), connection(listener) {}
    Parts(const Catalog& catalog, const ConnectionInfo& connection_info, std::chrono::milliseconds timeout)
        : core(catalog, connection_info.token, unpredictable_bits()), connection(connection_info, timeout) {}

    ClientCore core;
    Connection connection;
};

GlobalClient::GlobalClient(const Catalog& catalog, EmbeddedServer& server)
    : parts_(std::make_unique<Parts>(catalog, server.parts_->listener)) {}

GlobalClient::GlobalClient(const Catalog& catalog, std::string_view connection_info, std::chrono::milliseconds timeout)
    : parts_(std::make_unique<Parts>(catalog, ConnectionInfo::parse(connection_info), timeout)) {}

GlobalClient::GlobalClient(GlobalClient&&) noexcept = default;
GlobalClient& GlobalClient::operator=(GlobalClient&&) noexcept = default;
GlobalClient::~GlobalClient() = default;

void GlobalClient::send(std::span<LocalQsm* const> workers, std::uint64_t window) {
    parts_->connection.send(parts_->core.request(workers, window));
}

void GlobalClient::receive(std::span<LocalQsm* const> workers) {
    parts_->core.require_awaited(workers);
    parts_->core.accept(parts_->connection.receive(), workers);
}

std::uint64_t GlobalClient::round_trips() const { return parts_->core.round_trips(); }

}  // namespace herald::qsm
