#include <gtest/gtest.h>

#include "herald/gpu_qsm/global/client_core.h"
#include "herald/gpu_qsm/global/server_core.h"

namespace herald::qsm {
namespace {

/// Three ranks with two sites each. Rank 0 makes a pair with rank 1, and all three have a request in that window.
class LocatedSites : public testing::Test {
  protected:
    void run_window(bool located) {
        ServerCore server(Formalism::ket_vector, make_cpu_backend());
        if (located) server.locate_sites({0, 0, 1, 1, 2, 2});
        workers_.clear();
        for (std::size_t rank = 0; rank < 3; ++rank) {
            std::vector<bool> sites(6);
            sites[2 * rank] = sites[2 * rank + 1] = true;
            workers_.emplace_back(catalog_, Formalism::ket_vector, sites, Offload::shared);
        }
        workers_[0].set({}, pair_, {Qubit::at(0, 9), Qubit::at(2, 9)});
        for (const std::uint32_t rank : {1, 2}) {
            const std::array qubits{Qubit::at(2 * rank + 1, 0), Qubit::at(1, rank)};
            workers_[rank].set({}, pair_, qubits);
            workers_[rank].take_pair({}, qubits[0], qubits[1]);
        }

        std::vector<ClientCore> clients;
        clients.reserve(3);
        std::vector<std::string_view> requests;
        for (LocalQsm& worker : workers_) {
            worker.flush();
            requests.push_back(
                clients.emplace_back(catalog_, RunToken{}, requests.size()).request(std::array{&worker}));
        }
        server.serve(requests);
        for (std::size_t rank = 0; rank < 3; ++rank) {
            reply_bytes_[rank] = server.reply(rank).size();
            clients[rank].accept(server.reply(rank), std::array{&workers_[rank]});
            workers_[rank].next_window();
        }
    }

    Catalog catalog_;
    PreparationId pair_ = catalog_.add(Preparation::bell_mixture({1, 0, 0, 0}));
    std::vector<LocalQsm> workers_;
    std::array<std::size_t, 3> reply_bytes_{};
};

TEST_F(LocatedSites, AReplyNamesOnlyItsOwnRanksNewQubits) {
    run_window(false);
    const auto to_all = reply_bytes_;
    run_window(true);
    EXPECT_EQ(reply_bytes_[0], to_all[0] - sizeof(Qubit));
    EXPECT_EQ(reply_bytes_[1], to_all[1] - sizeof(Qubit));
    EXPECT_EQ(reply_bytes_[2], to_all[2] - 2 * sizeof(Qubit));
}

TEST_F(LocatedSites, TheRankOfASiteStillKeepsNoSecondCopyOfItsQubit) {
    run_window(true);
    workers_[1].set({}, pair_, {Qubit::at(2, 9), Qubit::at(3, 9)});
    workers_[1].flush();
    EXPECT_TRUE(workers_[1].has_forwarded());
}

}  // namespace
}  // namespace herald::qsm
