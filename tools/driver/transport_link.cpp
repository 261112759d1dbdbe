#include "herald/tools/driver/transport_link.h"

#include <optional>

#include "herald/gpu_qsm/global/client_core.h"
#include "herald/gpu_qsm/global/server_core.h"

namespace herald {
namespace {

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

std::unique_ptr<GlobalLink> make_transport_link(const GlobalNeeds& needs, std::unique_ptr<qsm::Backend> backend,
                                                Transport& transport) {
    return std::make_unique<TransportLink>(needs, std::move(backend), transport);
}

}  // namespace herald
