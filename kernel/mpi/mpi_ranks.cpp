#include <algorithm>
#include <array>
#include <cstdio>
#include <deque>
#include <limits>
#include <list>
#include <string>

#ifdef HERALD_WITH_MPI
#include <mpi.h>
#endif

#include "herald/kernel/mpi/launcher.h"
#include "herald/kernel/mpi/rank_watch.h"
#include "herald/kernel/transport.h"

namespace herald {
namespace {

void warn(const std::string& text) { std::fputs(("warning: " + text + "\n").c_str(), stderr); }

#ifdef HERALD_WITH_MPI

int count_of(std::size_t size) {
    if (size > std::numeric_limits<int>::max()) throw std::length_error("a message between ranks exceeds 2 GiB");
    return static_cast<int>(size);
}

/// Point-to-point messages between ranks. No call blocks inside MPI, since a long message moves only while both of its
/// ends keep polling.
class MpiMessages {
  public:
    void send(std::uint32_t to, Topic topic, Bytes bytes) {
        Transfer& sent = leaving_.emplace_back(Transfer{{to, std::move(bytes)}, topic});
        MPI_Isend(sent.message.bytes.data(), count_of(sent.message.bytes.size()), MPI_BYTE, static_cast<int>(to),
                  static_cast<int>(topic), communicator_, &sent.request);
    }

    std::optional<RankMessage> poll(Topic topic) {
        std::deque<RankMessage>& arrived = arrived_[static_cast<std::size_t>(topic)];
        if (arrived.empty()) advance();
        if (arrived.empty()) return std::nullopt;
        RankMessage message = std::move(arrived.front());
        arrived.pop_front();
        return message;
    }

    void flush() {
        while (!leaving_.empty()) advance();
    }

    void open() { MPI_Comm_dup(MPI_COMM_WORLD, &communicator_); }

  private:
    struct Transfer {
        RankMessage message;
        Topic topic;
        MPI_Request request = MPI_REQUEST_NULL;

        bool done() {
            int flag = 0;
            MPI_Test(&request, &flag, MPI_STATUS_IGNORE);
            return flag != 0;
        }
    };

    void advance() {
        leaving_.remove_if([](Transfer& transfer) { return transfer.done(); });
        while (start_receiving()) continue;
        stalled_.clear();
        for (auto transfer = coming_.begin(); transfer != coming_.end();) {
            const std::pair source{transfer->message.from, transfer->topic};
            if (std::ranges::count(stalled_, source) != 0 || !transfer->done()) {
                stalled_.push_back(source);
                ++transfer;
                continue;
            }
            arrived_[static_cast<std::size_t>(transfer->topic)].push_back(std::move(transfer->message));
            transfer = coming_.erase(transfer);
        }
    }

    bool start_receiving() {
        int found = 0;
        MPI_Message message = MPI_MESSAGE_NULL;
        MPI_Status status;
        MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, communicator_, &found, &message, &status);
        if (found == 0) return false;
        int size = 0;
        MPI_Get_count(&status, MPI_BYTE, &size);
        Transfer& transfer = coming_.emplace_back(
            Transfer{{static_cast<std::uint32_t>(status.MPI_SOURCE), Bytes(size)}, static_cast<Topic>(status.MPI_TAG)});
        MPI_Imrecv(transfer.message.bytes.data(), size, MPI_BYTE, &message, &transfer.request);
        return true;
    }

    MPI_Comm communicator_ = MPI_COMM_NULL;
    std::list<Transfer> leaving_;
    std::list<Transfer> coming_;
    std::vector<std::pair<std::uint32_t, Topic>> stalled_;  ///< Senders whose later messages must wait their turn.
    std::array<std::deque<RankMessage>, 2> arrived_;        ///< By topic.
};

/// MPI's default error handler ends the job, so no call here returns a failure.
class MpiRanks final : public Transport {
  public:
    MpiRanks() {
        launcher::prefer_shared_memory();
        const watch::Timeout timeout = watch::timeout_of_environment();
        const watch::StartWatch starting(timeout);
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
        MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
        // The levels are ordered, and the ranks may differ.
        MPI_Allreduce(MPI_IN_PLACE, &provided, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
        if (provided < MPI_THREAD_FUNNELED && rank_ == 0) {
            warn(
                "this MPI provides only MPI_THREAD_SINGLE, and Herald needs MPI_THREAD_FUNNELED, since each rank has "
                "threads that make no call of MPI. The run may crash or hang; use an MPI that supports threads");
        }

        MPI_Comm host = MPI_COMM_NULL;
        MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
        MPI_Comm_size(host, &ranks_on_host_);
        MPI_Comm_free(&host);
        messages_.open();
        watch_.emplace(*this, timeout);
    }
    ~MpiRanks() override {
        messages_.flush();
        MPI_Finalize();
    }

    [[nodiscard]] std::uint32_t rank() const override { return rank_; }
    [[nodiscard]] std::uint32_t ranks() const override { return ranks_; }
    [[nodiscard]] bool on_one_host() const override { return ranks_on_host_ == ranks_; }

    void exchange_reports(std::span<const WindowReport> outgoing, std::span<WindowReport> incoming) override {
        MPI_Alltoall(outgoing.data(), sizeof(WindowReport), MPI_BYTE, incoming.data(), sizeof(WindowReport), MPI_BYTE,
                     MPI_COMM_WORLD);
    }

    void exchange_buffers(std::span<const Bytes> outgoing, std::span<Bytes> incoming) override {
        requests_.clear();
        for (int other = 0; other < ranks_; ++other) {
            if (Bytes& bytes = incoming[other]; !bytes.empty()) {
                MPI_Irecv(bytes.data(), count_of(bytes.size()), MPI_BYTE, other, buffer_tag, MPI_COMM_WORLD,
                          &requests_.emplace_back());
            }
            if (const Bytes& bytes = outgoing[other]; !bytes.empty()) {
                MPI_Isend(bytes.data(), count_of(bytes.size()), MPI_BYTE, other, buffer_tag, MPI_COMM_WORLD,
                          &requests_.emplace_back());
            }
        }
        MPI_Waitall(count_of(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    }

    void broadcast(Bytes& bytes) override {
        std::uint64_t size = bytes.size();
        MPI_Bcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
        bytes.resize(size);
        MPI_Bcast(bytes.data(), count_of(size), MPI_BYTE, 0, MPI_COMM_WORLD);
    }

    std::vector<Bytes> gather(const Bytes& bytes) override {
        if (rank_ != 0) {
            MPI_Send(bytes.data(), count_of(bytes.size()), MPI_BYTE, 0, gather_tag, MPI_COMM_WORLD);
            return {};
        }
        std::vector<Bytes> all{bytes};
        for (int other = 1; other < ranks_; ++other) {
            MPI_Status status;
            MPI_Probe(other, gather_tag, MPI_COMM_WORLD, &status);
            int size = 0;
            MPI_Get_count(&status, MPI_BYTE, &size);
            MPI_Recv(all.emplace_back(size).data(), size, MPI_BYTE, other, gather_tag, MPI_COMM_WORLD, &status);
        }
        return all;
    }

    void post(std::uint32_t to, Topic topic, Bytes bytes) override { messages_.send(to, topic, std::move(bytes)); }
    std::optional<RankMessage> poll(Topic topic) override { return messages_.poll(topic); }
    void flush() override { messages_.flush(); }

    RankMessage await(Topic topic) override {
        while (true) {
            if (auto message = poll(topic)) return std::move(*message);
        }
    }

    void abort(int status) override {
        if (ranks_ == 1) return;
        watch_->give_up();
        MPI_Abort(MPI_COMM_WORLD, status);
    }

  private:
    static constexpr int buffer_tag = 0;
    static constexpr int gather_tag = 1;

    int rank_ = 0;
    int ranks_ = 1;
    int ranks_on_host_ = 1;
    std::vector<MPI_Request> requests_;
    MpiMessages messages_;
    std::optional<watch::RankWatch> watch_;  ///< It outlasts `MPI_Finalize`, which waits for all ranks.
};

#endif

}  // namespace

std::unique_ptr<Transport> launched_ranks() {
    const std::optional<std::string> warning = launcher::unconnected_tasks_warning();
    std::unique_ptr<Transport> transport = single_rank();
#ifdef HERALD_WITH_MPI
    if (launcher::offers_mpi()) transport = std::make_unique<MpiRanks>();
#else
    if (warning && launcher::offers_mpi()) {
        throw std::runtime_error("this build has no MPI, so it cannot run on several ranks; use --threads");
    }
#endif
    if (warning && transport->ranks() == 1) warn(*warning);
    return transport;
}

}  // namespace herald
