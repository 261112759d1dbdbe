#include <atomic>
#include <csignal>
#include <thread>

#include <gtest/gtest.h>
#include <unistd.h>

#include "herald/partitioner/partition.h"

namespace herald::partitioner::signalled {
namespace {

/// METIS takes most of the time that partitioning this takes.
Graph grid(std::uint32_t side) {
    Graph graph{std::vector(std::size_t{side} * side, 1.0), {}};
    for (std::uint32_t node = 0; node < side * side; ++node) {
        if (node % side != 0) graph.edges.push_back({node - 1, node, 1});
        if (node >= side) graph.edges.push_back({node - side, node, 1});
    }
    return graph;
}

std::atomic<int> handled;

void count_signal(int /*number*/) { ++handled; }

/// Partitions on two threads, while this one sends signal after signal to the whole process group, and awaits each.
/// No thread blocks any. Exits with 0 if all were handled and no result has changed.
[[noreturn]] void partition_among_signals(int number) {
    if (setpgid(0, 0) != 0) _exit(3);
    alarm(100);
    struct sigaction action {};
    action.sa_handler = count_signal;
    action.sa_flags = SA_RESTART;
    sigaction(number, &action, nullptr);

    const Graph graph = grid(60);
    const Assignment expected = metis(graph, 64);
    std::atomic<int> rounds = 0;
    const auto work = [&](const std::stop_token& stop) {
        for (; !stop.stop_requested(); ++rounds) {
            if (metis(graph, 64) != expected) _exit(1);
        }
    };
    const std::jthread one(work);
    const std::jthread other(work);
    for (int sent = 1; sent <= 200 || rounds < 4; ++sent) {
        kill(0, number);
        while (handled < sent) usleep(100);
        usleep(200);
        struct sigaction now {};
        sigaction(number, nullptr, &now);
        if (now.sa_handler != count_signal || (now.sa_flags & SA_RESTART) == 0) _exit(2);
    }
    _exit(0);
}

TEST(MetisDeathTest, SignalsReachTheirOwnHandlersAndChangeNothing) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    for (const int number : {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU}) {
        EXPECT_EXIT(partition_among_signals(number), testing::ExitedWithCode(0), "") << "signal " << number;
    }
}

/// As in Python, which has no handler for SIGTERM.
[[noreturn]] void terminate_while_partitioning(unsigned after_ms) {
    const Graph graph = grid(60);
    const std::jthread sender([after_ms] {
        usleep(1000 * after_ms);
        kill(getpid(), SIGTERM);
    });
    while (true) metis(graph, 64);
}

TEST(MetisDeathTest, SigtermWithoutAHandlerEndsTheProcess) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    for (unsigned after_ms = 20; after_ms < 60; after_ms += 4) {
        EXPECT_EXIT(terminate_while_partitioning(after_ms), testing::KilledBySignal(SIGTERM), "");
    }
}

}  // namespace
}  // namespace herald::partitioner::signalled
