#include "herald/models/switch/queueing/simulator.h"

#include <algorithm>
#include <utility>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::egs {
namespace {

/// An event takes at most 2^40 ticks on average.
constexpr std::uint64_t events_between_settling = std::uint64_t{1} << 20U;

std::vector<double> arrival_rates(const QueueSystem& system) {
    std::vector<double> rates;
    rates.reserve(system.flows.size());
    for (const FlowRates& flow : system.flows) rates.push_back(flow.arrival);
    return rates;
}

std::uint64_t as_bits(double chance) { return chance < 1 ? static_cast<std::uint64_t>(chance * 0x1p64) : UINT64_MAX; }

double as_real(std::uint64_t ticks) { return static_cast<double>(static_cast<std::int64_t>(ticks)); }

}  // namespace

JobQueues::JobQueues(std::uint32_t queues) : cells_(queues) {
    for (std::uint32_t queue = 0; queue < queues; ++queue) ends_.push_back({queue, queue});
}

[[gnu::noinline]] void JobQueues::grow() {
    if (cells_.size() == most_cells) {
        throw InputError(
            grouped(most_cells - ends_.size()) +
            " requests are waiting, which is the limit; the system is unstable at this load, or nearly so");
    }
    spare_ = static_cast<std::uint32_t>(cells_.size());
    cells_.push_back({0, 0, none});
}

bool Simulator::has_room_for(const QueueSystem& system) {
    constexpr double rounding = 1 + 1e-9;
    const double fastest = system.fastest_service();
    const double backoff = system.policy.backoff_rate / fastest;
    const bool backs_off = system.policy.discipline == Discipline::slq || system.lacks_qubits();
    return (!backs_off || (backoff * rounding >= least_backoff && backoff <= most_backoff * rounding)) &&
           system.arrival_rate() * rounding >= least_traffic * system.servers * fastest;
}

Simulator::Simulator(const QueueSystem& system, std::uint64_t seed)
    : policy_(system.policy),
      servers_(system.servers),
      flows_(static_cast<std::uint32_t>(system.flows.size())),
      ticks_per_unit_(0x1p20 * servers_ * system.fastest_service()),
      counts_qubits_(system.lacks_qubits()),
      ends_(system.ends),
      next_flow_(arrival_rates(system)),
      random_(seed),
      queues_(policy_.discipline == Discipline::slq ? flows_ : servers_),
      jobs_(static_cast<std::uint32_t>(queues_.size())),
      serving_(servers_),
      free_qubits_(system.qubits) {
    const double arrival_rate = system.arrival_rate();
    const double service_rate = system.fastest_service();
    for (std::uint32_t busy = 0; busy <= servers_; ++busy) {
        const double without_rest = arrival_rate + service_rate * busy;
        for (const double rate : {without_rest, without_rest + policy_.backoff_rate * (servers_ - busy)}) {
            transitions_.push_back(
                {as_bits(arrival_rate / rate), as_bits(without_rest / rate), ticks_per_unit_ / rate});
        }
    }
    for (const FlowRates& flow : system.flows) service_shares_.push_back(flow.service / service_rate);
    if (std::ranges::min(service_shares_) == 1) service_shares_.clear();
    clear_statistics();
}

[[gnu::always_inline]] inline bool Simulator::has_qubits(std::uint32_t flow) const {
    return !counts_qubits_ || std::min(free_qubits_[ends_[flow][0]], free_qubits_[ends_[flow][1]]) > 0;
}

[[gnu::always_inline]] inline void Simulator::change_length(Queue& queue, int by) {
    const double lasted = as_real(now_ - queue.changed);
    if (queue.length <= longest_listed) [[likely]] {
        statistics_.lengths[queue.length] += lasted;
    } else {
        statistics_.lengths.back() += lasted;
        beyond_listed_ += lasted * (queue.length - longest_listed);
    }
    queue.changed = now_;
    queue.length += by;
    queued_ += by;
}

[[gnu::always_inline]] inline void Simulator::start(std::uint32_t queue) {
    const Job job = jobs_.pop(queue);
    serving_[busy_++] = job;
    if (!counts_qubits_) return;
    for (const std::uint32_t node : ends_[job.flow]) --free_qubits_[node];
}

[[gnu::always_inline]] inline void Simulator::sample_flows() {
    ++statistics_.samplings;
    Sampling sampling(random_, flows_);
    const auto chosen = policy_.longest([&](std::uint32_t place) __attribute__((always_inline)) {
        const std::uint32_t flow = sampling.pick(place);
        return Candidate{flow, offered_length(queues_[flow].length, has_qubits(flow))};
    });
    if (!chosen) return;
    change_length(queues_[*chosen], -1);
    start(*chosen);
}

[[gnu::always_inline]] inline void Simulator::start_or_block(std::uint32_t server) {
    if (has_qubits(jobs_.front(server).flow)) {
        start(server);
    } else {
        blocked_.push_back(server);
    }
}

void Simulator::retry_blocked(std::uint64_t bits) {
    const std::uint32_t idle = take_one(bits, servers_ - busy_);
    if (idle >= blocked_.size()) return;
    std::swap(blocked_[idle], blocked_.back());
    const std::uint32_t server = blocked_.back();
    blocked_.pop_back();
    start_or_block(server);
}

[[gnu::always_inline]] inline void Simulator::arrive_at_flow(std::uint64_t bits) {
    const std::uint32_t flow = next_flow_(bits);
    jobs_.push(flow, now_, flow);
    change_length(queues_[flow], 1);
}

[[gnu::always_inline]] inline void Simulator::arrive_at_server(std::uint64_t bits) {
    ++statistics_.samplings;
    const std::uint32_t server =
        policy_.shortest(random_, servers_, [&](std::uint32_t sampled) { return queues_[sampled].length; });
    jobs_.push(server, now_, next_flow_(bits));
    change_length(queues_[server], 1);
    if (queues_[server].length == 1) start_or_block(server);
}

template <Discipline Rule>
[[gnu::always_inline]] inline void Simulator::finish(std::uint64_t bits) {
    Job& place = serving_[take_one(bits, busy_)];
    const Job job = place;
    if (!service_shares_.empty() && !random_.chance(service_shares_[job.flow])) return;
    place = serving_[--busy_];
    if (counts_qubits_) {
        for (const std::uint32_t node : ends_[job.flow]) ++free_qubits_[node];
    }

    const auto response = static_cast<std::int64_t>(now_ - job.arrived);
    statistics_.by_flow[job.flow] += {static_cast<double>(response), 1};
    statistics_.responses.add(response);

    if constexpr (Rule == Discipline::slq) {
        sample_flows();
    } else {
        change_length(queues_[job.link], -1);
        if (queues_[job.link].length > 0) start_or_block(job.link);
    }
}

template <Discipline Rule>
void Simulator::run(std::uint64_t arrivals, std::uint64_t events) {
    constexpr bool slq = Rule == Discipline::slq;
    for (; events > 0 && arrivals_ < arrivals; --events) {
        const bool any_waits = slq ? queued_ > 0 : !blocked_.empty();
        Transitions& transitions = transitions_[2 * busy_ + static_cast<std::uint32_t>(any_waits)];
        const std::uint64_t which = random_.bits();
        // Multiples of the golden ratio spread any range of numbers evenly, so the same draw can also say where.
        const std::uint64_t where = which * 0x9e3779b97f4a7c15U;

        // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is not negative.
        const auto wait = static_cast<std::int64_t>(exponential_(random_) * transitions.mean_wait + 0.5);
        now_ += wait;
        transitions.spent += wait;

        if (which <= transitions.arrival) {
            ++arrivals_;
            slq ? arrive_at_flow(where) : arrive_at_server(where);
        } else if (which <= transitions.departure) {
            finish<Rule>(where);
        } else {
            slq ? sample_flows() : retry_blocked(where);
        }
    }
}

void Simulator::advance(std::uint64_t arrivals, std::uint64_t events) {
    while (events > 0 && arrivals_ < arrivals) {
        if (unsettled_events_ == events_between_settling) settle();
        const std::uint64_t part = std::min(events, events_between_settling - unsettled_events_);
        if (policy_.discipline == Discipline::slq) {
            run<Discipline::slq>(arrivals, part);
        } else {
            run<Discipline::jsq>(arrivals, part);
        }
        unsettled_events_ += part;
        events -= part;
    }
}

void Simulator::settle() {
    for (Queue& queue : queues_) change_length(queue, 0);
    for (std::uint32_t index = 0; index < transitions_.size(); ++index) {
        const std::uint32_t busy = index / 2;
        const double spent = as_real(std::exchange(transitions_[index].spent, 0));
        statistics_.busy += spent * busy;
        if (policy_.discipline == Discipline::slq && index % 2 == 0)
            statistics_.skipped_idle_time += spent * (servers_ - busy);
    }
    statistics_.elapsed = elapsed();
    settled_at_ = now_;
    unsettled_events_ = 0;
}

Snapshot Simulator::snapshot() const {
    return {queued_ / static_cast<double>(queues_.size()), busy_ / static_cast<double>(servers_)};
}

const Simulator::Statistics& Simulator::statistics() {
    settle();
    statistics_.queued = beyond_listed_;
    for (std::uint32_t length = 1; length <= longest_listed; ++length)
        statistics_.queued += length * statistics_.lengths[length];
    return statistics_;
}

void Simulator::clear_statistics() {
    settle();
    taken_ = {};
    beyond_listed_ = 0;
    statistics_ = {};
    statistics_.by_flow.resize(flows_);
}

Batch Simulator::take_batch() {
    Batch all;
    for (const Batch& flow : statistics_.by_flow) all += flow;
    const Batch before = std::exchange(taken_, all);
    return {all.sum - before.sum, all.count - before.count};
}

}  // namespace herald::egs
