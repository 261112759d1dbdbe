#include "herald/tools/bench/scaling/costs.h"

#include <algorithm>
#include <bit>
#include <deque>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/global/client_core.h"
#include "herald/gpu_qsm/global/server_core.h"
#include "herald/kernel/message_buffer.h"
#include "herald/support/stopwatch.h"

namespace herald::scaling {
namespace {

constexpr std::size_t timings = 31;

template <class Work>
double seconds_of(const Work& work) {
    std::vector<double> seconds;
    for (Stopwatch watch; seconds.size() < timings; seconds.push_back(watch.lap())) work();
    return median(std::move(seconds));
}

double remote_event_seconds() {
    // More than the core's own cache holds, since a window's events drive the last one's messages out of that.
    constexpr std::size_t count = 32768;
    MessageBuffer outbox;
    MessageBuffer inbox;
    Bytes bytes;
    std::vector<Event> calendar;
    return seconds_of([&] {
               outbox.clear();
               inbox.clear();
               bytes.clear();
               calendar.clear();
               for (std::size_t index = 0; index < count; ++index) outbox.events.emplace_back().key.origin = index;
               outbox.pack(0, bytes);
               unpack_buffers(bytes, {&inbox, 1});
               for (const Event& event : inbox.events) calendar.push_back(event);
           }) /
           count;
}

/// Some ranks' QSMs and a global one, with no transport between them.
class QsmFixture {
  public:
    struct Seconds {
        double ranks = 0;
        double global = 0;
    };

    /// Each rank makes and takes `pairs` pairs in a window. If they are `shared`, half of each is at a foreign site.
    QsmFixture(std::uint32_t ranks, std::uint32_t pairs, bool shared) : pairs_(pairs) {
        for (std::uint32_t rank = 0; rank < ranks; ++rank) {
            std::vector<bool> sites(std::size_t{2} * pairs * ranks);
            std::fill_n(sites.begin() + std::ptrdiff_t{2} * pairs * rank, shared ? pairs : 2 * pairs, true);
            locals_.emplace_back(catalog_, formalism, sites, qsm::Offload::shared);
            clients_.emplace_back(catalog_, qsm::RunToken{}, rank);
        }
    }

    Seconds run_window() {
        ++window_;
        for (std::uint32_t rank = 0; rank < locals_.size(); ++rank) log_pairs(rank);
        requests_.clear();
        Stopwatch watch;
        for (std::size_t rank = 0; rank < locals_.size(); ++rank) {
            locals_[rank].flush();
            if (locals_[rank].has_forwarded())
                requests_.push_back(clients_[rank].request(std::array{&locals_[rank]}, window_));
        }
        Seconds seconds{watch.lap()};
        if (!requests_.empty()) server_.serve(requests_);
        seconds.global = watch.lap();
        for (std::size_t rank = 0; rank < requests_.size(); ++rank)
            clients_[rank].accept(server_.reply(rank), std::array{&locals_[rank]});
        for (qsm::LocalQsm& local : locals_) local.next_window();
        seconds.ranks += watch.lap();
        return seconds;
    }

  private:
    static constexpr qsm::Formalism formalism = qsm::Formalism::ket_vector;

    void log_pairs(std::uint32_t rank) {
        for (std::uint32_t site = 2 * pairs_ * rank; site < 2 * pairs_ * rank + pairs_; ++site) {
            const qsm::Qubit here = qsm::Qubit::at(site, window_);
            const qsm::Qubit there = qsm::Qubit::at(site + pairs_, window_);
            const qsm::Stamp stamp{{Time{site}, window_}, split(window_, site)};
            locals_[rank].set(stamp, pair_, {here, there});
            locals_[rank].take_pair(stamp, here, there);
        }
    }

    std::uint32_t pairs_;
    std::uint64_t window_ = 0;
    qsm::Catalog catalog_;
    qsm::PreparationId pair_ = catalog_.add(qsm::Preparation::bell_mixture({1, 0, 0, 0}));
    std::deque<qsm::LocalQsm> locals_;
    std::deque<qsm::ClientCore> clients_;
    qsm::ServerCore server_{formalism, qsm::make_cpu_backend()};
    std::vector<std::string_view> requests_;
};

/// An exchange of `size` bytes each way with a partner. One rank of an odd number has none.
double exchange_seconds(Transport& transport, std::size_t size) {
    const std::uint32_t half = transport.ranks() / 2;
    if (transport.rank() >= 2 * half) return 0;
    return seconds_of([&] {
        transport.post((transport.rank() + half) % (2 * half), Topic::scheme, Bytes(size));
        transport.await(Topic::scheme);
        transport.flush();
    });
}

}  // namespace

std::uint32_t barrier_rounds(std::uint32_t ranks) { return static_cast<std::uint32_t>(std::bit_width(ranks - 1)); }

void measure_in_process(Costs& costs) {
    costs.remote_event.measured_as(remote_event_seconds());

    // The rigs take turns, so that a change in the machine's speed does not show in their differences.
    constexpr std::uint32_t pairs = 512;
    constexpr std::uint32_t ranks = 64;
    QsmFixture local(1, pairs, false);
    QsmFixture shared(1, pairs, true);
    QsmFixture one_request(1, ranks, true);
    QsmFixture many_requests(ranks, 1, true);
    std::vector<double> forward;
    std::vector<double> serve;
    std::vector<double> request;
    while (forward.size() < timings) {
        const QsmFixture::Seconds seconds = shared.run_window();
        forward.push_back(seconds.ranks / (2 * pairs));
        serve.push_back((seconds.global - local.run_window().ranks) / (2 * pairs));
        request.push_back((many_requests.run_window().global - one_request.run_window().global) / (ranks - 1));
    }
    costs.forward.measured_as(median(std::move(forward)));
    costs.serve.measured_as(median(std::move(serve)));
    costs.request.measured_as(median(std::move(request)));
}

void measure_between_ranks(Costs& costs, Transport& transport) {
    if (transport.ranks() == 1) return;
    constexpr std::size_t few_bytes = 256;
    constexpr std::size_t many_bytes = 1U << 16U;
    const std::vector<WindowReport> outgoing(transport.ranks());
    std::vector<WindowReport> incoming(transport.ranks());
    const double barrier = seconds_of([&] { transport.exchange_reports(outgoing, incoming); });
    const double small = exchange_seconds(transport, few_bytes);
    const double large = exchange_seconds(transport, many_bytes);

    // In an exchange a rank both sends and receives.
    const bool one_host = transport.on_one_host();
    costs.message.measured_as(small / 2);
    (one_host ? costs.latency : costs.network_latency).measured_as(barrier / barrier_rounds(transport.ranks()));
    (one_host ? costs.byte : costs.network_byte).measured_as((large - small) / (2 * (many_bytes - few_bytes)));
}

}  // namespace herald::scaling
