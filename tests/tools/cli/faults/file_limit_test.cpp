// A server with a low limit on open files, and more clients than that.

#include <chrono>
#include <list>
#include <thread>

#include <gmock/gmock.h>

#include "herald/gpu_qsm/global/zeromq.h"
#include "herald/gpu_qsm/server/session.h"
#include "herald/tests/harness/shell.h"

namespace herald::test::file_limit {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

class FileLimit : public InFolder {
  protected:
    /// Starts a server after these commands of the shell, and returns the number of clients that it states.
    std::size_t start(const std::string& limits) {
        qsm::raise_file_limit();
        const Finished started = shell("mkfifo ready; (" + limits + R"(
exec herald qsm serve --backend cpu --listen 'tcp://127.0.0.1:*') >ready 2>log &
echo $! >pid; read at <ready; printf %s $at)");
        address.endpoint = started.out;
        const std::string start = "note: the server takes ";
        const std::string log = await(start);
        return std::stoul(log.substr(log.find(start) + start.size()));
    }

    void TearDown() override {
        shell("kill -KILL $(<pid)");
        InFolder::TearDown();
    }

    /// Returns the server's log once it has this text.
    std::string await(const std::string& text) {
        for (int look = 0; look < 1200 && read("log").find(text) == std::string::npos; ++look) {
            std::this_thread::sleep_for(50ms);
        }
        EXPECT_THAT(read("log"), HasSubstr(text));
        return read("log");
    }

    /// The server's processor time, in hundredths of a second.
    int ticks() { return std::stoi(shell("read -a stat </proc/$(<pid)/stat; echo $((stat[13] + stat[14]))").out); }

    /// Opens a run with this many clients.
    std::list<qsm::Session> clients(std::size_t count) {
        std::list<qsm::Session> sessions;
        sessions.emplace_back(address, qsm::Formalism::ket_vector);
        while (sessions.size() < count) sessions.emplace_back(sessions.front().connection_info());
        return sessions;
    }

    qsm::ServerAddress address;
};

TEST_F(FileLimit, TheSoftLimitIsRaised) {
    EXPECT_GT(start("ulimit -Sn 32; ulimit -Hn 200"), 100U);
    await("(ulimit -n) is 200");
    EXPECT_NO_THROW(clients(50));
}

TEST_F(FileLimit, ExactlyTheStatedClientsAreServedAndTheNextIsToldWhyNot) {
    const std::size_t stated = start("ulimit -n 64");
    std::list<qsm::Session> sessions = clients(stated);
    const std::string cause =
        fmt::format("it is full, at {} clients, as its limit on open files (ulimit -n) is 64", stated);
    EXPECT_THAT([&] { clients(1); }, testing::ThrowsMessage<qsm::Error>(HasSubstr(cause)));
    await("a client was refused");
    sessions.back().leave();
    sessions.pop_back();
    EXPECT_NO_THROW(sessions.emplace_back(sessions.front().connection_info()));
}

TEST_F(FileLimit, ConnectionsBeyondItAreClosedWithoutSpinningOrHarmToARun) {
#ifdef __SANITIZE_ADDRESS__
    GTEST_SKIP() << "UBSan opens a pipe to check a virtual call, and reports an error if no file can be opened";
#endif
    start("ulimit -n 64");
    std::list<qsm::Session> sessions = clients(2);
    {
        zmq::context_t context;
        std::list<zmq::socket_t> idle;
        while (idle.size() < 150) {
            zmq::socket_t& socket = idle.emplace_back(qsm::open_socket(context, zmq::socket_type::dealer, 0, 1s));
            socket.set(zmq::sockopt::reconnect_ivl, -1);
            socket.connect(address.endpoint);
        }
        await("a connection was closed (64 so far)");
        const int before = ticks();
        std::this_thread::sleep_for(1s);
        EXPECT_LT(ticks() - before, 15);
        EXPECT_NO_THROW(sessions.back().usage());
        EXPECT_LT(std::ranges::count(read("log"), '\n'), 20);
    }
    const std::string run = "herald run $examples/chain.json --set stop_time=1.01s --qsm " + address.endpoint;
    EXPECT_EQ(shell("for try in {1..50}; do " + run + " && exit; sleep 0.1; done; exit 1").status, 0);
}

}  // namespace
}  // namespace herald::test::file_limit
