#include "herald/tools/studies/sweep/dealing.h"

#include <stdexcept>

#include "herald/tools/studies/sweep/json_text.h"

namespace herald::sweep {
namespace {

/// A letter from rank 0 is the number of a run, or one of these.
constexpr std::uint64_t stop_order = UINT64_MAX;
constexpr std::uint64_t dismissal = UINT64_MAX - 1;

/// Nothing wakes a rank for a letter, and waiting inside MPI would take a core from the runs.
constexpr std::chrono::milliseconds between_letters{1};
constexpr std::chrono::milliseconds between_questions{20};

void send_order(Transport& transport, std::uint32_t rank, std::uint64_t order) {
    Bytes bytes;
    put(bytes, order);
    transport.post(rank, Topic::scheme, std::move(bytes));
}

Reply reply_in(const RankMessage& letter) {
    ByteReader reader(letter.bytes);
    const auto run = reader.take<std::uint64_t>();
    std::string text;
    reader.append_list(text);
    std::optional<Outcome> outcome = decode(text);
    if (!outcome) throw std::runtime_error("a result from another rank cannot be read");
    return {run, std::move(*outcome)};
}

class Dealer {
  public:
    Dealer(std::span<const std::uint64_t> runs, Pool& pool, Transport& transport)
        : waiting_(runs), pool_(pool), transport_(transport) {}

    [[nodiscard]] bool busy() const { return under_way_ > 0; }

    void give_one(std::uint32_t rank) {
        if (waiting_.empty() || stopped_) return;
        if (rank == 0) {
            pool_.add(waiting_.front());
        } else {
            send_order(transport_, rank, waiting_.front());
        }
        waiting_ = waiting_.subspan(1);
        ++under_way_;
    }

    /// The replies that have come, whose senders already have their next runs.
    std::vector<Reply> collect() {
        const bool alone = transport_.ranks() == 1;
        std::vector<Reply> replies = pool_.take(alone ? between_questions : between_letters);
        for (const Reply& reply : replies) answer(0, reply);
        for (std::uint32_t rank = 1; rank < transport_.ranks(); ++rank) {
            const std::optional<RankMessage> letter = transport_.poll(Topic::scheme);
            if (letter) answer(letter->from, replies.emplace_back(reply_in(*letter)));
        }
        return replies;
    }

    void stop() {
        if (stopped_) return;
        stopped_ = true;
        pool_.stop();
        tell_others(stop_order);
    }

    void tell_others(std::uint64_t order) {
        for (std::uint32_t rank = 1; rank < transport_.ranks(); ++rank) send_order(transport_, rank, order);
    }

  private:
    void answer(std::uint32_t rank, const Reply& reply) {
        --under_way_;
        if (reply.outcome.status == Status::missing) stop();
        give_one(rank);
    }

    std::span<const std::uint64_t> waiting_;
    Pool& pool_;
    Transport& transport_;
    std::uint64_t under_way_ = 0;
    bool stopped_ = false;
};

}  // namespace

void deal(std::span<const std::uint64_t> runs, Pool& pool, std::uint32_t threads, Transport& transport,
          const std::function<bool()>& should_stop, const std::function<void(Reply)>& take) {
    Dealer dealer(runs, pool, transport);
    // With no other rank to leave runs for, a second one in hand keeps a thread busy while its result is written.
    const std::uint32_t in_hand = transport.ranks() == 1 ? 2 * threads : threads;
    for (std::uint32_t round = 0; round < in_hand; ++round) {
        for (std::uint32_t rank = 0; rank < transport.ranks(); ++rank) dealer.give_one(rank);
    }
    while (dealer.busy()) {
        if (should_stop && should_stop()) dealer.stop();
        for (Reply& reply : dealer.collect()) {
            if (reply.outcome.status != Status::missing) take(std::move(reply));
        }
    }
    dealer.tell_others(dismissal);
    transport.flush();
}

void serve(Pool& pool, Transport& transport, const std::function<bool()>& should_stop) {
    while (true) {
        if (should_stop && should_stop()) pool.stop();
        while (const std::optional<RankMessage> letter = transport.poll(Topic::scheme)) {
            const auto order = ByteReader(letter->bytes).take<std::uint64_t>();
            if (order == dismissal) return transport.flush();
            if (order == stop_order) {
                pool.stop();
            } else {
                pool.add(order);
            }
        }
        for (const Reply& reply : pool.take(between_letters)) {
            Bytes bytes;
            put(bytes, reply.run);
            put_list(bytes, encode(reply.outcome));
            transport.post(0, Topic::scheme, std::move(bytes));
        }
    }
}

}  // namespace herald::sweep
