#pragma once

#include <cstdint>
#include <vector>

#include "herald/models/switch/queueing/mean_field.h"
#include "herald/models/switch/queueing/response_times.h"
#include "herald/models/switch/queueing/samplers.h"
#include "herald/support/ziggurat.h"

namespace herald::egs {

/// A request of the queueing model.
struct Job {
    std::uint64_t arrived = 0;  ///< In ticks.
    std::uint32_t flow = 0;
    std::uint32_t link = 0;  ///< In a queue, the next cell. In service, the queue that it came from.
};

/// First-in, first-out queues in one pool of cells, which grows only with the most jobs that wait at one time.
/// Each queue ends in a blank cell, so that an empty one needs no branch.
class JobQueues {
  public:
    static constexpr std::size_t most_cells = std::size_t{1} << 25U;

    explicit JobQueues(std::uint32_t queues);

    /// Appends a job to `queue`. Throws `InputError` if the pool would outgrow `most_cells`.
    void push(std::uint32_t queue, std::uint64_t arrived, std::uint32_t flow) {
        if (spare_ == none) [[unlikely]] {
            grow();
        }
        const std::uint32_t blank = spare_;
        spare_ = cells_[blank].link;
        cells_[ends_[queue].tail] = {arrived, flow, blank};
        ends_[queue].tail = blank;
    }

    /// Returns the oldest job of `queue`, which must not be empty.
    [[nodiscard]] const Job& front(std::uint32_t queue) const { return cells_[ends_[queue].head]; }

    /// Removes and returns the oldest job of `queue`, which must not be empty. The job's `link` is then `queue`.
    Job pop(std::uint32_t queue) {
        const std::uint32_t head = ends_[queue].head;
        Job& cell = cells_[head];
        ends_[queue].head = cell.link;
        cell.link = spare_;
        spare_ = head;
        return {cell.arrived, cell.flow, queue};
    }

  private:
    static constexpr std::uint32_t none = UINT32_MAX;

    struct Ends {
        std::uint32_t head;
        std::uint32_t tail;
    };

    void grow();

    std::vector<Ends> ends_;
    std::vector<Job> cells_;
    std::uint32_t spare_ = none;
};

/// A `QueueSystem` as a Markov chain. All its waits are exponential, so it needs no list of events: it draws the time
/// to the next one, and then which one that is.
///
/// The clock counts ticks of 2^-20 of the shortest mean time between two departures. It wraps around and only
/// differences are taken, so it is as fine after any number of events as at the start.
class Simulator {
  public:
    /// The clock has room for a system whose back-off rate lies between these multiples of its fastest service rate,
    static constexpr double least_backoff = 1e-4;
    static constexpr double most_backoff = 1e9;
    /// and whose arrivals take at least this share of what its servers could do at that rate.
    static constexpr double least_traffic = 1e-6;
    static bool has_room_for(const QueueSystem& system);

    /// What has happened since the statistics were cleared. Times are in ticks, and so are the integrals over time.
    struct Statistics {
        double elapsed = 0;
        double busy = 0;
        double queued = 0;
        double skipped_idle_time = 0;  ///< Of servers whose samplings were skipped, as no flow had a request.
        std::uint64_t samplings = 0;
        std::vector<double> lengths = std::vector<double>(longest_listed + 1);
        std::vector<Batch> by_flow;
        Histogram responses;
    };

    /// Starts with empty queues. `has_room_for(system)` must hold.
    Simulator(const QueueSystem& system, std::uint64_t seed);

    /// Runs until `arrivals` have come in all, or `events` more have happened.
    void advance(std::uint64_t arrivals, std::uint64_t events);

    [[nodiscard]] std::uint64_t arrivals() const { return arrivals_; }
    [[nodiscard]] double ticks_per_unit() const { return ticks_per_unit_; }
    [[nodiscard]] std::size_t queues() const { return queues_.size(); }
    [[nodiscard]] Snapshot snapshot() const;
    /// Returns the ticks since the statistics were cleared.
    [[nodiscard]] double elapsed() const { return statistics_.elapsed + static_cast<double>(now_ - settled_at_); }

    /// Brings the statistics up to now, and returns them.
    const Statistics& statistics();
    void clear_statistics();
    /// Returns the response times, in ticks, since the last call or since the statistics were cleared.
    Batch take_batch();

  private:
    struct Queue {
        std::uint64_t changed = 0;
        std::uint32_t length = 0;
    };

    /// What can happen next, with some number of busy servers. Random bits up to `arrival` mean an arrival, others up
    /// to `departure` the end of a service, and the rest the end of a back-off.
    struct Transitions {
        std::uint64_t arrival = 0;
        std::uint64_t departure = 0;
        double mean_wait = 0;     ///< In ticks.
        std::uint64_t spent = 0;  ///< Ticks with these transitions since the last `settle`.
    };

    template <Discipline Rule>
    void run(std::uint64_t arrivals, std::uint64_t events);
    void arrive_at_flow(std::uint64_t bits);
    void arrive_at_server(std::uint64_t bits);
    /// A busy server is chosen at the fastest service rate, and slower flows turn the chance down.
    template <Discipline Rule>
    void finish(std::uint64_t bits);
    void sample_flows();
    void start_or_block(std::uint32_t server);
    /// Likewise an idle server is chosen, and only a blocked one takes the chance.
    void retry_blocked(std::uint64_t bits);
    void start(std::uint32_t queue);
    void change_length(Queue& queue, int by);
    [[nodiscard]] bool has_qubits(std::uint32_t flow) const;
    /// Brings the integrals up to now, before a difference of clock readings can overflow.
    void settle();

    Policy policy_;
    std::uint32_t servers_;
    std::uint32_t flows_;
    double ticks_per_unit_;
    bool counts_qubits_;
    std::vector<std::array<std::uint32_t, 2>> ends_;
    std::vector<double> service_shares_;  ///< By flow, its share of the fastest service rate. Empty if all are 1.
    AliasTable next_flow_;
    Ziggurat exponential_{Ziggurat::Variant::queueing};
    /// Two for each number of busy servers: while no request waits, when back-offs can change nothing and are left out
    /// so that a high rate of them costs nothing, and while one does.
    std::vector<Transitions> transitions_;

    Random random_;
    std::uint64_t now_ = 0;
    std::uint64_t arrivals_ = 0;
    std::vector<Queue> queues_;
    JobQueues jobs_;
    std::uint32_t queued_ = 0;  ///< The sum of the queues' lengths.
    std::uint32_t busy_ = 0;
    std::vector<Job> serving_;            ///< The first `busy_` are in service.
    std::vector<std::uint32_t> blocked_;  ///< Under JSQ, the servers whose next request lacks a qubit.
    std::vector<std::uint32_t> free_qubits_;

    std::uint64_t settled_at_ = 0;
    std::uint64_t unsettled_events_ = 0;
    Batch taken_;               ///< By `take_batch`, since the statistics were cleared.
    double beyond_listed_ = 0;  ///< The integral of the queues' lengths above `longest_listed`.
    Statistics statistics_;
};

}  // namespace herald::egs
