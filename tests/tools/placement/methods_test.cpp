#include <algorithm>
#include <numeric>

#include <gtest/gtest.h>

#include "herald/tests/tools/placement/support.h"
#include "herald/tools/driver/layout_plan.h"
#include "herald/tools/generate/generate.h"
#include "herald/tools/placement/lookahead.h"
#include "herald/tools/placement/measured_load.h"
#include "herald/tools/placement/partition_report.h"
#include "herald/tools/placement/placement_methods.h"

namespace herald::placement {
namespace {

struct Subject {
    explicit Subject(const std::string& scenario, const test::Overrides& overrides = {})
        : model(model_of(scenario, overrides)), topology(model->topology()), expected_load(model->load_estimate()) {}

    Assignment assign(PartitionMethod method, std::uint32_t parts) {
        return place_nodes(topology, expected_load, built_in_costs(), {.partition = method}, parts, notes);
    }
    Quality quality(PartitionMethod method, std::uint32_t parts) {
        return quality_of(topology, expected_load, assign(method, parts), parts);
    }

    std::unique_ptr<Model> model;
    Topology topology;
    LoadEstimate expected_load;
    std::vector<std::string> notes;
};

double cut_share(const Quality& quality) {
    return static_cast<double>(quality.cut_links) / static_cast<double>(quality.links);
}

TEST(Quality, OfAnAssignmentWorkedOutByHand) {
    const Subject chain(test::ideal_chain(4), {requests({request(0, 3, 2, 10, 20), request(0, 1, 6, 10, 20)})});
    // The routers use 8, 10, 4 and 2 memories. The last station is away from both of its routers.
    const Quality quality = quality_of(chain.topology, chain.expected_load, {0, 0, 1, 1, 0, 1, 2}, 3);
    EXPECT_DOUBLE_EQ(quality.memory_cv.value(), std::sqrt((100 + 4 + 64) / 3.0) / 8);
    EXPECT_DOUBLE_EQ(quality.max_over_mean, 18 / 8.0);
    EXPECT_EQ(quality.cut_channels, 3U);
    EXPECT_EQ(std::pair(quality.cut_links, quality.links), std::pair(1UL, 3UL));
    EXPECT_EQ(std::pair(quality.cut_flows, quality.flows), std::pair(1UL, 2UL));
}

TEST(DefaultMethod, BalancesThePapersNetworksWithASmallCut) {
    Subject internet(generate::repeater_scenario({.shape = generate::Shape::internet}));
    const Quality of_internet = internet.quality(PartitionMethod::metis, 32);
    EXPECT_LT(of_internet.load.max_over_mean,
              std::max(1.02, 32.1 * std::ranges::max(internet.expected_load.load) /
                                 std::accumulate(internet.expected_load.load.begin(), internet.expected_load.load.end(),
                                                 0.0)));
    EXPECT_LT(cut_share(of_internet), 0.5);
    EXPECT_EQ(of_internet.cut_channels, of_internet.cut_links);
    EXPECT_LE(std::ranges::max(internet.quality(PartitionMethod::metis, 128).memories.by_part),
              1.05 * std::ranges::max(internet.expected_load.memories));

    const Quality of_caves =
        Subject(generate::repeater_scenario({.shape = generate::Shape::caveman})).quality(PartitionMethod::metis, 32);
    EXPECT_LT(of_caves.memory_cv, 0.05);
    EXPECT_LT(cut_share(of_caves), 0.05);
}

TEST(DefaultMethod, SparesAShortChannelBetweenRanksButNotBetweenThreads) {
    Subject chain(test::ideal_chain(8), {R"(cconnections=[{"node1": "r3", "node2": "r4", "delay": "1us"}])"});
    const auto window = [&](const Assignment& parts) {
        return choose_lookahead(chain.topology, LookaheadMode::automatic, parts).window.ps;
    };
    EXPECT_EQ(window(chain.assign(PartitionMethod::block, 2)), 1'000'000);
    EXPECT_EQ(window(chain.assign(PartitionMethod::metis, 2)), 50'000'000);
    EXPECT_EQ(window(chain.assign(PartitionMethod::cost, 2)), 50'000'000);
    const Assignment threads = assign_workers(*chain.model, chain.topology, {.threads = 2}, 2, chain.notes);
    EXPECT_NE(threads[3], threads[4]);
}

TEST(Annealing, EachObjectiveDoesBestByItsOwnMeasure) {
    Subject internet(generate::repeater_scenario({.shape = generate::Shape::internet, .routers = 200}));
    const Quality flows = internet.quality(PartitionMethod::flows, 5);
    const Quality channels = internet.quality(PartitionMethod::channels, 5);
    const Quality memory = internet.quality(PartitionMethod::memory, 5);
    EXPECT_LT(flows.cut_flows, std::min(channels.cut_flows, memory.cut_flows));
    EXPECT_LT(channels.cut_channels, std::min(flows.cut_channels, memory.cut_channels));
    EXPECT_LT(memory.memory_cv, 0.01);
    EXPECT_TRUE(internet.notes.empty());
}

TEST(Methods, AllGiveOneAnswerInEachFamily) {
    const std::string qkd = generate::qkd_scenario({.nodes = 8, .duration = Time{3'000'000'000}});
    for (const std::string& scenario : {test::random_network(3), qkd}) {
        const std::uint64_t digest = test::run(scenario).digest;
        for (const PartitionMethod method : {PartitionMethod::metis, PartitionMethod::flows, PartitionMethod::channels,
                                             PartitionMethod::memory, PartitionMethod::cost}) {
            EXPECT_EQ(test::run(scenario, {}, {.threads = 3, .partition = method}).digest, digest) << name_of(method);
        }
    }
}

TEST(Methods, SpreadANetworkThatHasNoWorkAndSayWhatTheyDidInstead) {
    Subject idle(test::ideal_chain(12), {"requests=[]"});
    for (const PartitionMethod method : {PartitionMethod::metis, PartitionMethod::flows, PartitionMethod::channels,
                                         PartitionMethod::memory, PartitionMethod::cost}) {
        EXPECT_EQ(partitioner::part_sums(std::vector(12, 1.0), idle.assign(method, 3), 3), std::vector(3, 4.0));
        EXPECT_LT(std::ranges::max(idle.assign(method, 40)), 40U);
    }
    EXPECT_EQ(idle.notes.size(), 4U);
}

TEST(ReadyAssignment, IsTakenAsItIs) {
    RunOptions options{.threads = 2};
    options.assignment = {1, 0, 1, 0, 0};
    const test::Outcome outcome = test::run(test::ideal_chain(3), {"stop_time=1.01s"}, options);
    EXPECT_TRUE(std::ranges::equal(outcome.nodes, options.assignment, {}, &NodeResult::worker));
    options.assignment.back() = 2;
    EXPECT_THROW(test::run(test::ideal_chain(3), {}, options), std::invalid_argument);
}

/// One memory cannot purify, so the links of the second half hold their first pair for ever.
TEST(MeasuredLoad, FromAShortRunMendsAWrongEstimate) {
    std::vector<std::string> entries;
    entries.reserve(16);
    for (unsigned link = 0; link < 16; ++link)
        entries.push_back(request(link, link + 1, 1, 10, 510, link < 8 ? 0.5 : 0.99));
    const test::Overrides overrides{"defaults.MemoryArray.fidelity=0.9", requests(entries)};
    const auto events_until = [&](const std::string& stop) {
        test::Overrides stopped = overrides;
        stopped.push_back("stop_time=" + stop);
        std::vector<double> events;
        for (const NodeResult& node : test::run(test::ideal_chain(17), stopped).nodes) {
            events.push_back(static_cast<double>(node.events));
        }
        return events;
    };
    Subject chain(test::ideal_chain(17), overrides);
    LoadEstimate real = chain.expected_load;
    real.load = events_until("1s");
    const auto imbalance = [&] {
        return quality_of(chain.topology, real, chain.assign(PartitionMethod::metis, 2), 2).load.max_over_mean;
    };
    EXPECT_GT(imbalance(), 1.8);
    use_measured_load(chain.topology, events_until("110ms"), chain.expected_load, chain.notes);
    EXPECT_LT(imbalance(), 1.1);
}

TEST(CostModel, CountsWhatEachWorkerSendsAndReceives) {
    Topology topology;
    topology.nodes.resize(3);
    topology.channels = {
        {NodeId{0}, NodeId{1}, second, true}, {NodeId{1}, NodeId{2}, second, true}, {NodeId{2}, NodeId{1}, second}};
    LoadEstimate expected_load;
    expected_load.load = {1, 1, 1};
    expected_load.traffic = {100, 30, 0};
    expected_load.by_photons = true;
    const WindowTerms terms = window_terms(topology, expected_load, {0, 0, 3}, 4, 0.5);
    EXPECT_EQ(terms.processing[0], (Terms{1, 4, 3, 65, 50}));
    EXPECT_EQ(terms.processing[1], (Terms{1, 4, 0, 0, 0}));
    EXPECT_EQ(terms.processing[3], (Terms{1, 4, 1, 0, 15}));
    EXPECT_EQ(terms.exchange, (Terms{1, 4, 1, 15, 30}));
    EXPECT_EQ(window_seconds({{1, 0, 0, 2, 3}, {0, 1, 0, 0, 10}}, terms), 1 + 130 + 150 + 4 + 300);
}

TEST(CostModel, IsWhatItsAnnealingLowers) {
    Subject network(generate::qkd_scenario({.seed = 2}));
    const Fit fit = built_in_costs().qkd;
    const auto predicted = [&](const Assignment& parts) {
        return window_seconds(fit, window_terms(network.topology, network.expected_load, parts, 8, 1e-4));
    };
    const double annealed = predicted(network.assign(PartitionMethod::cost, 8));
    EXPECT_LE(annealed, predicted(network.assign(PartitionMethod::metis, 8)));
    EXPECT_LT(annealed, 0.85 * predicted(network.assign(PartitionMethod::random, 8)));

    // Where only receiving costs, it is the received photons that end up even.
    const Fit receiving{{0, 0, 0, 0, 1e-7}, {}};
    const Assignment parts = place_nodes(network.topology, network.expected_load, {receiving, {}},
                                         {.partition = PartitionMethod::cost}, 8, network.notes);
    const double photons =
        std::accumulate(network.expected_load.traffic.begin(), network.expected_load.traffic.end(), 0.0);
    EXPECT_LT(window_seconds(receiving, window_terms(network.topology, network.expected_load, parts, 8, 1)),
              1.02e-7 * photons / 8);
}

}  // namespace
}  // namespace herald::placement
