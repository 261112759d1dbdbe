#include "herald/tools/driver/global_link.h"

#include <optional>
#include <utility>

#include <fmt/core.h>

#include "herald/gpu_qsm/global/client_core.h"
#include "herald/gpu_qsm/global/global_qsm.h"
#include "herald/gpu_qsm/global/server_core.h"
#include "herald/tools/driver/first_rank.h"

namespace herald {
namespace {

std::string from_first_rank(std::string text, Transport& transport) {
    share_list(transport, text);
    return text;
}

class EmbeddedLink final : public GlobalLink {
  public:
    /// Only rank 0 has a `backend`.
    EmbeddedLink(const GlobalNeeds& needs, std::unique_ptr<qsm::Backend> backend, Transport& transport) {
        if (backend) {
            const qsm::Reach beyond_process = transport.on_one_host() ? qsm::Reach::host : qsm::Reach::cluster;
            server_ = std::make_unique<qsm::EmbeddedServer>(
                needs.formalism, transport.ranks() == 1 ? qsm::Reach::process : beyond_process, std::move(backend));
            if (needs.recorder != nullptr) server_->record_to(*needs.recorder);
        }
        const std::string connection_info = from_first_rank(server_ ? server_->connection_info() : "", transport);
        client_ = server_ ? std::make_unique<qsm::GlobalClient>(needs.catalog, *server_)
                          : std::make_unique<qsm::GlobalClient>(needs.catalog, connection_info);
    }

    void forward(Workers workers, std::uint64_t window) override { client_->send(workers, window); }

    void complete(Workers workers, std::uint64_t window, std::uint32_t ranks, bool this_rank_too) override {
        if (server_) server_->serve_window(ranks, window);
        if (this_rank_too) client_->receive(workers);
    }

    QsmCounts close() override {
        return share_of(client_->round_trips(), server_ ? server_->counters() : qsm::Counters{});
    }

  private:
    std::unique_ptr<qsm::EmbeddedServer> server_;
    std::unique_ptr<qsm::GlobalClient> client_;
};

class ServerLink final : public GlobalLink {
  public:
    ServerLink(const qsm::Catalog& catalog, qsm::Session session, std::uint32_t rank)
        : session_(std::move(session)), core_(catalog, session_.connection_info().token, rank) {}

    /// The request is made now, but must wait until the ranks know how many of them have one.
    void forward(Workers workers, std::uint64_t window) override { request_ = core_.request(workers, window); }

    void complete(Workers workers, std::uint64_t window, std::uint32_t ranks, bool this_rank_too) override {
        if (!this_rank_too) return;
        session_.send(window, ranks, request_);
        core_.accept(session_.receive(), workers);
    }

    void check() override { session_.check(); }

    QsmCounts close() override { return share_of(core_.round_trips(), session_.leave().counters); }

  private:
    qsm::Session session_;
    qsm::ClientCore core_;
    std::string_view request_;
};

GlobalConnection join_server(const GlobalNeeds& needs, const RunOptions& options, Transport& transport) {
    std::optional<qsm::Session> session;
    BackendUsed backend;
    if (transport.rank() == 0) {
        session.emplace(options.server, needs.formalism);
        backend = backend_of_server(*session, options.backend);
    }
    const std::string connection_info = from_first_rank(session ? session->connection_info().text() : "", transport);
    if (!session) session.emplace(qsm::ConnectionInfo::parse(connection_info));
    return {std::make_unique<ServerLink>(needs.catalog, std::move(*session), transport.rank()), backend};
}

std::string_view text_in(const Bytes& bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

/// A failure on rank 0 is not sent to the others, since the caller aborts them.
class TransportLink final : public GlobalLink {
  public:
    TransportLink(const GlobalNeeds& needs, std::unique_ptr<qsm::Backend> backend, Transport& transport)
        : transport_(transport), client_(needs.catalog, {}, transport.rank()), recorder_(needs.recorder) {
        if (backend) server_.emplace(needs.formalism, std::move(backend)).locate_sites(needs.rank_of_site);
    }

    void forward(Workers workers, std::uint64_t window) override {
        own_request_ = client_.request(workers, window);
        if (!server_) post(0, own_request_);
    }

    void complete(Workers workers, std::uint64_t window, std::uint32_t ranks, bool this_rank_too) override {
        if (!server_) return client_.accept(text_in(transport_.await(Topic::deferred_work).bytes), workers);

        const std::vector<RankMessage> messages = collect(window, ranks - (this_rank_too ? 1 : 0));
        requests_.clear();
        for (const RankMessage& message : messages) requests_.push_back(text_in(message.bytes));
        if (this_rank_too) requests_.push_back(own_request_);
        server_->serve(requests_);
        for (std::size_t index = 0; index < messages.size(); ++index) post(messages[index].from, server_->reply(index));
        transport_.flush();
        if (recorder_ != nullptr) recorder_->add_window(requests_, server_->outcome_digest());
        if (this_rank_too) client_.accept(server_->reply(messages.size()), workers);
    }

    QsmCounts close() override {
        return share_of(client_.round_trips(), server_ ? server_->counters() : qsm::Counters{});
    }

  private:
    void post(std::uint32_t to, std::string_view text) {
        Bytes bytes;
        put_raw(bytes, text.data(), text.size());
        transport_.post(to, Topic::deferred_work, std::move(bytes));
    }

    /// A rank that has no part in this window may already have sent its request for the next.
    std::vector<RankMessage> collect(std::uint64_t window, std::uint32_t count) {
        std::vector<RankMessage> messages;
        const auto sort = [&](RankMessage message) {
            (qsm::window_of(text_in(message.bytes)) == window ? messages : early_).push_back(std::move(message));
        };
        for (RankMessage& message : std::exchange(early_, {})) sort(std::move(message));
        while (messages.size() < count) sort(transport_.await(Topic::deferred_work));
        return messages;
    }

    Transport& transport_;
    qsm::ClientCore client_;
    std::string_view own_request_;

    // On rank 0.
    std::optional<qsm::ServerCore> server_;
    qsm::Recorder* recorder_;
    std::vector<std::string_view> requests_;
    std::vector<RankMessage> early_;
};

}  // namespace

QsmCounts share_of(std::uint64_t round_trips, const qsm::Counters& server) {
    return {0, 0, round_trips, server.batches, server.cache_hits, server.cache_misses, server.live_qubits};
}

BackendUsed backend_of_server(qsm::Session& session, qsm::BackendChoice choice) {
    const qsm::ServerInfo& server_info = session.server_info();
    const std::string& endpoint = session.connection_info().endpoint;
    if (choice != qsm::BackendChoice::automatic && name_of(choice) != server_info.backend) {
        session.leave();
        throw qsm::Error(fmt::format("--backend {}: the QSM server at {} has the {} back end ({})", name_of(choice),
                                     endpoint, server_info.backend, server_info.reason));
    }
    return {server_info.backend, fmt::format("chosen by the server at {}: {}", endpoint, server_info.reason)};
}

GlobalConnection connect_global_qsm(const GlobalNeeds& needs, const RunOptions& options, Transport& transport) {
    if (!options.server.endpoint.empty()) return join_server(needs, options, transport);

    if (transport.ranks() * options.threads == 1 && options.offload != qsm::Offload::all) {
        // No GPU would be used, but one that was asked for and is missing is still an error.
        if (options.backend == qsm::BackendChoice::cuda) qsm::choose_backend(options.backend, needs.work);
        return {nullptr, {"cpu", "one worker holds every state, so there is no global QSM"}};
    }
    const auto link_to = [&](std::unique_ptr<qsm::Backend> backend) -> std::unique_ptr<GlobalLink> {
        if (options.qsm_link == QsmLink::mpi) return make_transport_link(needs, std::move(backend), transport);
        return std::make_unique<EmbeddedLink>(needs, std::move(backend), transport);
    };
    if (transport.rank() != 0) return {link_to(nullptr), {}};
    const qsm::ChosenBackend chosen = qsm::choose_backend(options.backend, needs.work);
    return {link_to(chosen.make()), {chosen.name, chosen.reason}};
}

std::unique_ptr<GlobalLink> make_transport_link(const GlobalNeeds& needs, std::unique_ptr<qsm::Backend> backend,
                                                Transport& transport) {
    return std::make_unique<TransportLink>(needs, std::move(backend), transport);
}

}  // namespace herald
