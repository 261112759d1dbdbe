#include <cmath>
#include <deque>
#include <map>

#include "herald/models/switch/queueing/samplers.h"
#include "herald/models/switch/queueing/stability.h"
#include "herald/tests/models/switch/support.h"

namespace herald::egs {
namespace {

/// Within about four standard errors, which must be small enough to mean something.
void expect_mean(const Measurements& run, double exact) {
    ASSERT_TRUE(run.response.settled()) << text_of(run.response.settling);
    EXPECT_LT(run.response.margin, 0.03 * exact);
    EXPECT_NEAR(*run.response.mean, exact, 2 * run.response.margin);
}

double erlang_response(unsigned servers, double arrival_rate) {
    double blocking = 1;
    for (unsigned k = 1; k <= servers; ++k) blocking = arrival_rate * blocking / (k + arrival_rate * blocking);
    const double waits = blocking / (1 - arrival_rate / servers * (1 - blocking));
    return 1 + waits / (servers - arrival_rate);
}

TEST(ClosedForm, OneFlowWithoutBackOffIsMMc) {
    expect_mean(run_queues(queues(slq(1, 1e9), 1, 5, 0.8), 1e6), erlang_response(5, 4));
}

TEST(ClosedForm, TwoQubitsMakeFiveServersMM2) {
    expect_mean(run_queues(with_qubits(queues(slq(1, 100), 1, 5, 0.2), 2, 2), 5e4), erlang_response(2, 1));
}

TEST(ClosedForm, BackOffIsAVacation) {
    expect_mean(run_queues(queues(slq(3, 0.25), 1, 1, 0.5), 5e5), 1 / (1 - 0.5) + 1 / 0.25);
}

TEST(ClosedForm, OneChoiceMakesEachFlowMM1) {
    const Measurements run = run_queues(queues(slq(1), 4, 2, 0.4, {{1, 1}, {3, 1}}), 1e6);
    EXPECT_NEAR(*run.response_times[0], 1 / (0.5 - 0.1) + 1, 0.05);
    EXPECT_NEAR(*run.response_times[1], 1 / (0.5 - 0.3) + 1, 0.1);
    for (int length = 0; length < 6; ++length) {
        EXPECT_NEAR(run.lengths[length], (0.8 * std::pow(0.2, length) + 0.4 * std::pow(0.6, length)) / 2, 0.003);
    }
    EXPECT_NEAR(run.mean_queue_length, (0.25 + 1.5) / 2, 0.015);
}

TEST(ClosedForm, JsqWithOneChoiceHasExponentialResponses) {
    const Measurements run = run_queues(queues(jsq(1), 7, 3, 0.5), 2e6);
    expect_mean(run, 2);
    for (std::size_t index = 0; index < percentile_shares.size(); ++index) {
        EXPECT_NEAR(*run.percentiles[index] / (-2 * std::log(1 - percentile_shares[index])), 1, 0.01 * (1 + index));
    }
    EXPECT_NEAR(run.lengths[2], 0.125, 0.002);
    EXPECT_EQ(run.queries, 1'800'000);
}

TEST(ClosedForm, UnequalServiceFollowsPollaczekKhinchine) {
    const double mean = (1 + 0.25) / 2;
    const double square = (2 + 2 * 0.25 * 0.25) / 2;
    expect_mean(run_queues(queues(jsq(1), 2, 1, 0.6, {{1, 1}, {1, 4}}), 1e6), mean + 0.6 / mean * square / (2 * 0.4));
}

TEST(ClosedForm, UtilizationIsTheLoadAndIdleServersKeepQuerying) {
    const Measurements run = run_queues(queues(slq(3, 5), 6, 4, 0.3), 3e5);
    EXPECT_NEAR(run.utilization, 0.3, 0.003);
    EXPECT_NEAR(static_cast<double>(run.queries) / 2.7e5 / (3 * (4 * 5 * 0.7 + 1.2) / 1.2), 1, 0.01);
}

/// Arrivals are 2^40 ticks apart here, so the clock wraps around once.
TEST(Clock, KeepsItsPrecisionWhenItWraps) {
    const QueueSystem system = queues(jsq(1), 1, 1, 1e-6);
    const Measurements run = run_queues(system, 1.8e7);
    expect_mean(run, 1);
    EXPECT_NEAR(run.utilization / 1e-6, 1, 0.002);
    EXPECT_NEAR(run.lengths[1] / 1e-6, 1, 0.002);
}

/// The system as its description reads, with a timer for each flow and each server. It shares no code with the library.
class Oracle {
  public:
    explicit Oracle(const QueueSystem& system)
        : system_(system),
          slq_(system.policy.discipline == Discipline::slq),
          queues_(slq_ ? system.flows.size() : system.servers),
          serving_(system.servers),
          free_(system.qubits) {}

    double mean_response(int requests) {
        const std::size_t flows = system_.flows.size();
        for (const FlowRates& flow : system_.flows) timers_.push_back(after(flow.arrival));
        timers_.resize(flows + system_.servers, slq_ ? 0 : HUGE_VAL);
        while (served_ < requests) {
            const auto next = static_cast<std::size_t>(std::ranges::min_element(timers_) - timers_.begin());
            now_ = timers_[next];
            next < flows ? arrive(next) : wake(next - flows);
        }
        return total_ / served_;
    }

  private:
    struct Request {
        double time;
        std::size_t flow;
    };

    double after(double rate) { return now_ + random_.exponential() / rate; }
    double& timer_of(std::size_t server) { return timers_[system_.flows.size() + server]; }
    bool can_start(std::size_t flow) {
        return free_.empty() || (free_[system_.ends[flow][0]] > 0 && free_[system_.ends[flow][1]] > 0);
    }
    void hold(std::size_t flow, int qubits) {
        for (std::size_t side = 0; side < 2 && !free_.empty(); ++side) free_[system_.ends[flow][side]] -= qubits;
    }

    void arrive(std::size_t flow) {
        timers_[flow] = after(system_.flows[flow].arrival);
        if (slq_) return queues_[flow].push_back({now_, flow});
        std::map<std::size_t, std::size_t> by_length;
        for (std::uint32_t k = 0; k < system_.policy.choices; ++k) {
            const std::size_t server = random_.below(system_.servers);
            by_length[queues_[server].size() + (serving_[server] ? 1 : 0)] = server;
        }
        const std::size_t server = by_length.begin()->second;
        queues_[server].push_back({now_, flow});
        if (timer_of(server) == HUGE_VAL) wake(server);
    }

    void wake(std::size_t server) {
        std::optional<Request>& request = serving_[server];
        if (request) {
            total_ += now_ - request->time;
            ++served_;
            hold(request->flow, -1);
            request.reset();
        }
        std::deque<Request>* best = nullptr;
        for (std::uint32_t k = 0; k < (slq_ ? system_.policy.choices : 1); ++k) {
            std::deque<Request>& queue = queues_[slq_ ? random_.below(queues_.size()) : server];
            if (queue.empty() || !can_start(queue.front().flow)) continue;
            if (best == nullptr || queue.size() >= best->size()) best = &queue;
        }
        if (best == nullptr) {
            timer_of(server) = slq_ || !queues_[server].empty() ? after(system_.policy.backoff_rate) : HUGE_VAL;
            return;
        }
        request = best->front();
        best->pop_front();
        hold(request->flow, 1);
        timer_of(server) = after(system_.flows[request->flow].service);
    }

    const QueueSystem& system_;
    bool slq_;
    std::vector<std::deque<Request>> queues_;
    std::vector<std::optional<Request>> serving_;
    std::vector<std::uint32_t> free_;
    std::vector<double> timers_;
    Random random_{99};
    double now_ = 0;
    double total_ = 0;
    int served_ = 0;
};

TEST(Oracle, AgreesWithEachPolicyWithUnequalRatesAndFewQubits) {
    const std::vector<FlowRates> unequal{{1, 1}, {2, 0.5}, {3, 2}};
    for (const QueueSystem& system :
         {queues(slq(2, 0.7), 6, 3, 0.6), queues(slq(3, 2), 6, 2, 0.5, unequal), queues(jsq(2), 3, 4, 0.6, unequal),
          with_qubits(queues(slq(2, 2), 6, 3, 0.25), 4, 1), with_qubits(queues(jsq(2, 3), 6, 3, 0.2), 4, 1)}) {
        // The oracle's run is a ninth as long, so its own margin is three times as wide.
        const SteadyMean fast = run_queues(system, 3e5).response;
        ASSERT_TRUE(fast.settled());
        EXPECT_LT(fast.margin, 0.02 * *fast.mean);
        EXPECT_NEAR(Oracle(system).mean_response(30'000), *fast.mean, 4 * fast.margin);
    }
}

TEST(Paper, MeanFieldAndSimulatedResponseTimes) {
    struct Case {
        std::uint32_t choices;
        double mean_field;
        double simulated;
    };
    for (const Case known : {Case{1, 201.0000, 201.1}, {2, 32.4634, 32.84}, {3, 19.2984, 19.71}, {5, 11.3143, 11.77}}) {
        const QueueSystem system = queues(slq(known.choices), 200, 10, 0.9);
        EXPECT_NEAR(mean_field_of(system).point->response_time, known.mean_field, 5e-5);
        // One choice has the longest memory, and a closed form above.
        if (known.choices > 1) EXPECT_NEAR(*run_queues(system, 3e6).response.mean / known.simulated, 1, 0.015);
    }
}

TEST(MeanField, OneClassFollowsThePapersRecursion) {
    const FixedPoint point = *mean_field_of(queues(slq(3, 4), 50, 5, 0.8)).point;
    double tail = 1;
    for (std::size_t length = 0; length < 10; ++length) {
        const double next = 1 - std::cbrt(1 - 0.8 / (4 * 0.2 + 0.8) * tail);
        EXPECT_NEAR(point.lengths[length], tail - next, 1e-12);
        tail = next;
    }
}

TEST(MeanField, IsTheLimitOfLargeSystems) {
    const std::vector<FlowRates> unequal{{1, 1}, {1, 0.5}, {1, 1}, {2.5, 2}};
    for (const QueueSystem& system :
         {queues(slq(2, 0.5), 800, 400, 0.5, unequal), queues(slq(1, 3), 800, 400, 0.5, unequal),
          queues(jsq(2), 2, 400, 0.7, {{1, 2}, {5, 2}})}) {
        const FixedPoint point = *mean_field_of(system).point;
        const Measurements run = run_queues(system, 1.5e6);
        EXPECT_NEAR(*run.response.mean / point.response_time, 1, 0.015);
        for (std::size_t c = 0; c < point.response_times.size(); ++c) {
            EXPECT_NEAR(*run.response_times[c] / point.response_times[c], 1, 0.025);
        }
        for (std::size_t length = 0; length < 4; ++length)
            EXPECT_NEAR(run.lengths[length], point.lengths[length], 0.004);
    }
}

TEST(MeanField, TrajectoryFollowsALargeSystemToTheFixedPoint) {
    for (const QueueSystem& system :
         {queues(slq(2, 2), 60'000, 10'000, 0.6, {{1, 1}, {2, 0.5}}), queues(jsq(3), 1, 10'000, 0.7)}) {
        const std::vector<Snapshot> path = *mean_field_trajectory(system, 10, 5);
        const std::vector<Snapshot> seen = simulated_trajectory(system, 0, 10, 5);
        for (std::size_t step = 0; step <= 5; ++step) {
            EXPECT_NEAR(seen[step].mean_queue_length, path[step].mean_queue_length,
                        0.04 * path[step].mean_queue_length);
            EXPECT_NEAR(seen[step].utilization, path[step].utilization, 0.02);
        }
        const Snapshot end = mean_field_trajectory(system, 500, 1)->back();
        EXPECT_NEAR(end.mean_queue_length, mean_field_of(system).point->mean_queue_length, 1e-8);
        EXPECT_NEAR(end.utilization, system.load(), 1e-8);
    }
}

/// With one choice and γ = μ the busy share obeys y' = x₁ − y, and for a short time x₁ is λt.
TEST(MeanField, TrajectoryStartsAsItsTaylorSeries) {
    const Snapshot early = mean_field_trajectory(queues(slq(1), 10, 1, 0.5), 1e-3, 1)->back();
    EXPECT_NEAR(early.mean_queue_length / (0.05 * 1e-3), 1, 1e-3);
    EXPECT_NEAR(early.utilization / (0.05 * 1e-6 / 2), 1, 1e-3);
}

TEST(MeanField, ConvergesForRandomRatesUpToTheEdgeOfStability) {
    Random random(5);
    for (int round = 0; round < 40; ++round) {
        std::vector<FlowRates> pattern;
        for (std::uint64_t classes = 2 + random.below(4); classes > 0; --classes) {
            pattern.insert(pattern.end(), 1 + random.below(20), {std::exp(3 * random.uniform()), 1 + random.uniform()});
        }
        const Policy policy = slq(2 + random.below(5), std::exp(4 * random.uniform() - 2));
        const auto flows = static_cast<std::uint32_t>(pattern.size());
        const double edge = 0.5 / bottleneck_of(queues(policy, flows, 4, 0.5, pattern)).relative_load;
        const MeanField limit = mean_field_of(queues(policy, flows, 4, edge * (round % 2 == 0 ? 0.7 : 0.995), pattern));
        ASSERT_TRUE(limit.point) << round;
        double sum = 0;
        for (const double share : limit.point->lengths) sum += share;
        EXPECT_NEAR(sum, 1, 1e-9);
    }
}

TEST(MeanField, IsWithheldWhereItDoesNotHold) {
    EXPECT_FALSE(mean_field_of(with_qubits(queues(slq(2), 200, 10, 0.5), 21, 9)).point);
    EXPECT_TRUE(mean_field_of(with_qubits(queues(slq(2), 200, 10, 0.5), 21, 10)).point);
    EXPECT_FALSE(mean_field_of(queues(jsq(2), 2, 10, 0.5, {{1, 1}, {1, 2}})).point);
    EXPECT_FALSE(mean_field_of(queues(slq(1), 2, 10, 0.9, {{1, 1}, {2, 1}})).point);
}

TEST(Stability, TheSamplingBoundIsWhereTheQueuesStartToGrow) {
    const auto at = [](double load) { return queues(slq(2, 0.5), 4, 2, load, {{9, 1}, {1, 1}, {1, 1}, {1, 1}}); };
    const Bottleneck limit = bottleneck_of(at(0.5));
    EXPECT_EQ(limit.cause, Bottleneck::Cause::sampling);
    const double edge = 0.5 / limit.relative_load;
    EXPECT_NEAR(edge, 7.0 / 17, 1e-12);  // Where 1.5 × load = (1 + load) × 7/16.
    EXPECT_EQ(run_queues(at(edge * 0.9), 4e5).response.settling, Settling::settled);
    EXPECT_EQ(run_queues(at(edge * 1.03), 4e5).response.settling, Settling::growing);
}

/// A triangle of single qubits serves one request at a time. No bound sees that here, so the run must.
TEST(Stability, ARunFindsWhatTheBoundsMiss) {
    QueueSystem system = queues(slq(2), 6, 4, 0.6);
    system.ends = {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}};
    system.qubits.assign(6, 1);
    EXPECT_FALSE(bottleneck_of(system).unstable());
    EXPECT_EQ(run_queues(system, 1e5).response.settling, Settling::growing);
}

TEST(Pairs, AreDifferentAndEvenlySpread) {
    for (const auto [flows, nodes] : {std::pair{200U, 21U}, {45U, 10U}, {1U, 2U}, {3U, 3U}, {7U, 14U}, {17U, 8U}}) {
        std::map<std::pair<unsigned, unsigned>, int> seen;
        std::vector<int> degrees(nodes);
        for (const auto [a, b] : round_robin_pairs(flows, nodes)) {
            EXPECT_NE(a, b);
            ++seen[std::minmax(a, b)];
            ++degrees.at(a);
            ++degrees.at(b);
        }
        EXPECT_EQ(seen.size(), flows);
        EXPECT_LE(std::ranges::max(degrees) - std::ranges::min(degrees), 2);
    }
}

TEST(Interval, CoversTheExactMeanAsOftenAsItClaims) {
    int given = 0;
    int covering = 0;
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        const SteadyMean run = run_queues(queues(slq(1), 3, 2, 0.7), 2e4, seed).response;
        if (!run.settled()) continue;
        ++given;
        covering += std::abs(*run.mean - (1 / (2 * 0.3 / 3) + 1)) <= run.margin ? 1 : 0;
    }
    EXPECT_GT(given, 250);
    EXPECT_GT(covering, 0.91 * given);
    EXPECT_LT(covering, 0.99 * given);
}

TEST(Interval, IsWithheldFromShortRunsAndShortWarmUps) {
    // A quarter of these look calm, and half of those would miss the mean.
    for (std::uint64_t seed = 0; seed < 30; ++seed) {
        EXPECT_FALSE(run_queues(queues(jsq(1), 1, 1, 0.9), 1e4, seed).response.settled());
    }
    EXPECT_EQ(measure(queues(slq(2), 200, 10, 0.7), {500'000, 10}).response.settling, Settling::warming_up);
}

TEST(Histogram, GivesQuantilesWithinItsStatedPrecision) {
    Random random(1);
    for (int round = 0; round < 100; ++round) {
        const auto value = static_cast<std::int64_t>(std::exp2(62 * random.uniform())) + 1;
        Histogram histogram;
        for (int copy = 0; copy < 10; ++copy) {
            histogram.add(0);
            histogram.add(value);
            histogram.add(INT64_MAX);
        }
        EXPECT_NEAR(*histogram.quantile(0.5) / static_cast<double>(value), 1, 0.004);
        EXPECT_FALSE(histogram.quantile(0.9));
    }
}

}  // namespace
}  // namespace herald::egs
