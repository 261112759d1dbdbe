#include <cstring>
#include <set>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/models/scenario/read_scenario.h"
#include "herald/tests/harness/runs.h"
#include "herald/tests/kernel/thread_ranks.h"
#include "herald/tests/tools/driver/pair_audit.h"

// A seed picks a network, its workload and a way to spread it over workers. For many cases, or one that failed:
//   HERALD_FIRST_NETWORK=0 HERALD_RANDOM_NETWORKS=10000 test_threads --gtest_filter=OneAnswer.OnRandomNetworks

namespace herald::test::random_networks {
namespace {

constexpr std::uint64_t usual_cases = 48;

struct Case {
    explicit Case(std::uint64_t seed) : random(split(seed, 1)) {
        wildness = {.dark = random.chance(0.5), .brief = true, .extreme = random.chance(0.5)};
        wildness.circuits = random.chance(0.3);
        wildness.damping = wildness.circuits && random.chance(0.4);
        scenario = random_network(seed, wildness);

        constexpr std::array methods{PartitionMethod::metis,  PartitionMethod::block,    PartitionMethod::random,
                                     PartitionMethod::flows,  PartitionMethod::channels, PartitionMethod::memory,
                                     PartitionMethod::random, PartitionMethod::cost};
        ranks = static_cast<std::uint32_t>(random.chance(0.5) ? 1 : 2 + random.below(2));
        spread.seed = seed;
        spread.threads = static_cast<std::uint32_t>(ranks == 1 ? 1 + random.below(3) : random.chance(0.2) ? 2 : 1);
        spread.partition = methods[random.below(methods.size())];
        spread.lookahead = static_cast<LookaheadMode>(random.below(3));
        spread.offload = static_cast<qsm::Offload>(random.below(2));
        // A relaxed window of one lookahead lets no message be late.
        spread.sync = {static_cast<SyncMode>(random.below(3)), 0.5, std::nullopt, 1};
        if (random.chance(0.1)) spread.qsm_link = QsmLink::zeromq;
        protocol = random.chance(0.35) ? "protocol=swap_asap" : "protocol=nested";
    }

    [[nodiscard]] std::vector<std::string> choices() const {
        return {protocol,
                fmt::format("{} ranks", ranks),
                fmt::format("{} threads", spread.threads),
                fmt::format("partition {}", name_of(spread.partition)),
                fmt::format("lookahead {}", name_of(spread.lookahead)),
                fmt::format("offload {}", name_of(spread.offload)),
                fmt::format("sync {}", name_of(spread.sync.mode)),
                fmt::format("link {}", name_of(spread.qsm_link))};
    }

    Random random;
    Wildness wildness;
    std::string scenario;
    std::string protocol;
    std::uint32_t ranks = 1;
    RunOptions spread;
};

struct Answer : RunResult {
    std::vector<Delivery> deliveries;
    std::vector<Table> tables;
    std::string trace;
};

/// The ranks share the model, as threads do: only rank 0 changes it, when all nodes have stopped.
Answer answer_of(Model& model, std::uint32_t ranks, const RunOptions& options, bool trace) {
    Answer answer;
    Listeners listeners;
    listeners.delivery_line = [](const Delivery& delivery) {
        return std::string(reinterpret_cast<const char*>(&delivery), sizeof delivery);
    };
    listeners.deliveries = [&](std::string_view bytes) {
        std::memcpy(static_cast<void*>(&answer.deliveries.emplace_back()), bytes.data(), bytes.size());
    };
    if (trace) listeners.trace = [&](std::string_view line) { answer.trace += line; };
    const auto run_rank = [&](Transport& transport) {
        const RunResult result = simulate(model, options, transport, listeners);
        if (transport.rank() == 0) static_cast<RunResult&>(answer) = result;
    };
    if (ranks == 1) {
        run_rank(*single_rank());
    } else {
        ThreadRanks::run(ranks, options.seed, run_rank);
    }
    answer.tables = model.tables();
    return answer;
}

void expect_equal(const Answer& one, const Answer& other) {
    EXPECT_EQ(one.digest, other.digest);
    EXPECT_EQ(one.events, other.events);
    EXPECT_EQ(one.qsm.operations, other.qsm.operations);
    EXPECT_EQ(one.qsm.live_qubits, other.qsm.live_qubits);
    EXPECT_TRUE(one.trace == other.trace);
    EXPECT_TRUE(std::ranges::equal(one.deliveries, other.deliveries, [](const Delivery& a, const Delivery& b) {
        return a.key == b.key && a.request == b.request && a.estimate == b.estimate &&
               std::abs(a.true_fidelity - b.true_fidelity) < 1e-12;
    }));
    const auto same_cell = [](const Cell& a, const Cell& b) {
        const bool reals = std::holds_alternative<double>(a) && std::holds_alternative<double>(b);
        return reals ? std::abs(std::get<double>(a) - std::get<double>(b)) < 1e-11 : a == b;
    };
    EXPECT_TRUE(std::ranges::equal(one.tables.at(0).rows, other.tables.at(0).rows,
                                   [&](const auto& a, const auto& b) { return std::ranges::equal(a, b, same_cell); }));
}

/// What the cases have had between them, so that the test cannot pass for want of anything happening.
struct Coverage {
    std::set<std::string> choices;
    std::string traces;
    std::uint64_t cases = 0, events = 0, pairs = 0, ended = 0;
};

/// Each run also throws if a memory or a booking is held once all requests have ended.
void check(std::uint64_t seed, Coverage& coverage) {
    const Case one(seed);
    SCOPED_TRACE(fmt::format("HERALD_FIRST_NETWORK={}: {}", seed, testing::PrintToString(one.choices())));
    const std::unique_ptr<Model> model =
        read_scenario(std::array{Source{"random.json", one.scenario}}, {&one.protocol, 1}).model;
    auto& repeaters = dynamic_cast<repeater::RepeaterModel&>(*model);
    const bool trace = seed < usual_cases;

    PairAudit audit(repeaters);
    Answer plain;
    ASSERT_NO_THROW(plain = answer_of(audit, 1, {.seed = seed}, trace));
    audit.expect_ends_agree(plain.deliveries);
    audit.expect_nothing_left(plain.qsm.live_qubits, one.protocol.ends_with("swap_asap"));
    const qsm::Formalism formalism = repeaters.network().formalism;
    for (const Delivery& delivery : plain.deliveries) {
        if (formalism != qsm::Formalism::bell_diagonal || one.wildness.dark) break;
        ASSERT_NEAR(delivery.estimate, delivery.true_fidelity, 1e-9);
    }
    ASSERT_NO_THROW(expect_equal(plain, answer_of(*model, one.ranks, one.spread, trace)));

    for (const std::string& choice : one.choices()) coverage.choices.insert(choice);
    coverage.choices.emplace(name_of(formalism));
    coverage.traces += plain.trace;
    ++coverage.cases;
    coverage.events += plain.events;
    coverage.pairs += plain.deliveries.size();
    coverage.ended += repeaters.network().stop_time ? 0 : 1;
}

TEST(OneAnswer, OnRandomNetworks) {
    const std::uint64_t first = setting("HERALD_FIRST_NETWORK", 0);
    const std::uint64_t cases = setting("HERALD_RANDOM_NETWORKS", usual_cases);
    Coverage coverage;
    for (std::uint64_t seed = first; seed < first + cases && !HasFailure(); ++seed) check(seed, coverage);
    fmt::print("{} cases, {} of them with no stop time: {} events, {} pairs\n", coverage.cases, coverage.ended,
               coverage.events, coverage.pairs);
    if (first != 0 || cases < usual_cases || HasFailure()) return;

    EXPECT_GT(coverage.pairs, 5 * cases);
    // Protocols, counts of ranks and threads, partitions, lookaheads, offloads, schemes, links and formalisms.
    EXPECT_EQ(coverage.choices.size(), 2 + 3 + 3 + 7 + 3 + 2 + 3 + 2 + 3);
    for (const char* event : {"swap-refusal", "swap-failure", "purify-refusal", "purify-failure", "purify-success",
                              " stage=", "expiry-timer", "no-memory", "\trefuse", "retry-request", "swap-news",
                              "resume-polls", "pair-taken"}) {
        EXPECT_NE(coverage.traces.find(event), std::string::npos) << "no case had a " << event;
    }
}

}  // namespace
}  // namespace herald::test::random_networks
