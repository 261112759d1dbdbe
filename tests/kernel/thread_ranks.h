#pragma once

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "herald/kernel/transport.h"
#include "herald/support/random.h"

namespace herald::test {

/// Ranks as threads of the test. Messages are held up at random, so that different senders' overtake each other, and so
/// are the ranks. If all ranks ever wait with no message on its way, they throw.
class ThreadRanks {
  public:
    /// Calls `body` for each rank, and throws what the first of them to fail did.
    static void run(std::uint32_t ranks, std::uint64_t seed, const std::function<void(Transport&)>& body) {
        ThreadRanks all(ranks);
        {
            std::vector<std::jthread> threads;
            threads.reserve(ranks);
            for (std::uint32_t rank = 0; rank < ranks; ++rank) {
                threads.emplace_back([&, rank] { all.live(rank, seed, body); });
            }
        }
        if (all.failure_) std::rethrow_exception(all.failure_);
    }

  private:
    static constexpr int collective = -1;

    /// By topic, then by sender. No queue is empty.
    struct Inbox {
        std::map<int, std::map<std::uint32_t, std::deque<Bytes>>> queues;
        std::condition_variable wakeup;
        bool waits = false;
    };

    class Rank final : public Transport {
      public:
        Rank(ThreadRanks& all, std::uint32_t rank, std::uint64_t seed)
            : all_(all), rank_(rank), random_(split(seed, rank)) {}

        [[nodiscard]] std::uint32_t rank() const override { return rank_; }
        [[nodiscard]] std::uint32_t ranks() const override { return static_cast<std::uint32_t>(all_.boxes_.size()); }
        [[nodiscard]] bool on_one_host() const override { return true; }

        void exchange_reports(std::span<const WindowReport> outgoing, std::span<WindowReport> incoming) override {
            for (std::uint32_t other = 0; other < ranks(); ++other) {
                Bytes bytes;
                put(bytes, outgoing[other]);
                send(other, collective, bytes);
            }
            for (std::uint32_t other = 0; other < ranks(); ++other)
                incoming[other] = ByteReader(from(other)).take<WindowReport>();
        }
        void exchange_buffers(std::span<const Bytes> outgoing, std::span<Bytes> incoming) override {
            for (std::uint32_t other = 0; other < ranks(); ++other) {
                if (!outgoing[other].empty()) send(other, collective, outgoing[other]);
            }
            for (std::uint32_t other = 0; other < ranks(); ++other) {
                const std::size_t announced = incoming[other].size();
                if (announced != 0) incoming[other] = from(other);
                if (incoming[other].size() != announced)
                    throw std::logic_error("a buffer is not of the size announced");
            }
        }
        void broadcast(Bytes& bytes) override {
            for (std::uint32_t other = 0; rank_ == 0 && other < ranks(); ++other) send(other, collective, bytes);
            bytes = from(0);
        }
        std::vector<Bytes> gather(const Bytes& bytes) override {
            send(0, collective, bytes);
            std::vector<Bytes> all;
            for (std::uint32_t other = 0; rank_ == 0 && other < ranks(); ++other) all.push_back(from(other));
            return all;
        }

        void post(std::uint32_t to, Topic topic, Bytes bytes) override {
            send(to, static_cast<int>(topic), std::move(bytes));
        }
        std::optional<RankMessage> poll(Topic topic) override {
            if (random_.chance(0.3)) return std::nullopt;
            const std::scoped_lock lock(all_.mutex_);
            return take(static_cast<int>(topic), std::nullopt);
        }
        RankMessage await(Topic topic) override { return wait_for(static_cast<int>(topic), std::nullopt); }
        void flush() override {}
        void abort(int /*status*/) override {}

      private:
        void send(std::uint32_t to, int topic, Bytes bytes) {
            if (random_.chance(0.005)) std::this_thread::sleep_for(std::chrono::microseconds(random_.below(300)));
            const std::scoped_lock lock(all_.mutex_);
            Inbox& box = all_.boxes_[to];
            box.queues[topic][rank_].push_back(std::move(bytes));
            if (std::exchange(box.waits, false)) ++all_.awake_;
            box.wakeup.notify_one();
        }

        std::optional<RankMessage> take(int topic, std::optional<std::uint32_t> sender) {
            auto& queues = all_.boxes_[rank_].queues[topic];
            if (queues.empty()) return std::nullopt;
            const auto queue = sender ? queues.find(*sender)
                                      : std::next(queues.begin(), static_cast<int>(random_.below(queues.size())));
            if (queue == queues.end()) return std::nullopt;
            RankMessage message{queue->first, std::move(queue->second.front())};
            queue->second.pop_front();
            if (queue->second.empty()) queues.erase(queue);
            return message;
        }

        RankMessage wait_for(int topic, std::optional<std::uint32_t> sender) {
            std::unique_lock lock(all_.mutex_);
            Inbox& box = all_.boxes_[rank_];
            while (!all_.failure_) {
                if (auto message = take(topic, sender)) return std::move(*message);
                if (!std::exchange(box.waits, true) && --all_.awake_ == 0) break;
                box.wakeup.wait(lock);
            }
            throw std::logic_error("deadlock: every rank waits");
        }

        Bytes from(std::uint32_t sender) { return wait_for(collective, sender).bytes; }

        ThreadRanks& all_;
        std::uint32_t rank_;
        Random random_;
    };

    explicit ThreadRanks(std::uint32_t ranks) : boxes_(ranks), awake_(ranks) {}

    void live(std::uint32_t rank, std::uint64_t seed, const std::function<void(Transport&)>& body) {
        std::exception_ptr failure;
        try {
            Rank transport(*this, rank, seed);
            body(transport);
        } catch (...) {
            failure = std::current_exception();
        }
        const std::scoped_lock lock(mutex_);
        if (!failure && --awake_ == 0 && std::ranges::any_of(boxes_, &Inbox::waits)) {
            failure = std::make_exception_ptr(std::logic_error("deadlock: a rank waits for one that has ended"));
        }
        if (!failure_) failure_ = failure;
        for (Inbox& box : boxes_) box.wakeup.notify_one();
    }

    std::mutex mutex_;
    std::vector<Inbox> boxes_;
    std::uint32_t awake_;
    std::exception_ptr failure_;
};

}  // namespace herald::test
