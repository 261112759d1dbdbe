#pragma once

#include <map>
#include <memory>
#include <string>

#include "herald/gpu_qsm/server/run_thread.h"
#include "herald/gpu_qsm/server/server.h"

namespace herald::qsm {

/// Knows which client belongs to which run, and gathers each run's windows for its thread. It never waits for one.
/// A client that breaks the protocol, or is lost, ends its own run.
class Switchboard {
  public:
    /// Returns false if the client is lost.
    using Send = std::function<bool(const std::string& client, std::string_view message)>;

    Switchboard(const ServerOptions& options, ChosenBackend backend, Mailbox& mailbox, Send send);

    /// Acts on a message of this many frames, of which `call` is the first.
    void take(std::string_view call, Letter letter, std::size_t frames);
    void deliver(const Done& done);
    /// Shows every client that the server lives, and so finds those that are lost.
    void pulse();
    void end_all(std::string_view cause);

  private:
    static constexpr std::size_t max_clients_of_run = 1U << 16U;

    struct Window {
        std::size_t expected = 0;
        std::vector<Letter> letters{};
    };

    struct Run {
        std::uint64_t number = 0;
        std::unique_ptr<RunThread> thread;
        std::size_t clients = 0;
        std::uint64_t windows = 0;
        bool closed = false;  ///< It takes no more calls, and waits for its thread to end.
        std::optional<std::string> failure;

        /// Groups of clients that share no state may send their windows in any order. They are run by their numbers.
        std::map<std::uint64_t, Window> gathering;
        std::uint64_t bytes = 0;  ///< Of those.
    };

    struct Client {
        RunToken run{};
        bool awaits_answer = false;
    };

    void open(const Call& call, Letter letter);
    void join(const Call& call, const Letter& letter);
    void continue_run(const Call& call, Letter letter);
    void gather(Run& run, const Call& call, Letter letter) const;
    void leave(Run& run, Letter letter);
    void answer(const std::string& client, std::string_view message);
    void end(RunToken token, std::string_view cause);
    void forget_clients(const RunToken& token);

    const ServerOptions& options_;
    ChosenBackend backend_;
    Mailbox& mailbox_;
    Send send_;
    std::string welcome_;
    std::map<std::string, Client> clients_;
    std::map<RunToken, Run> runs_;
    std::uint64_t runs_opened_ = 0;
};

}  // namespace herald::qsm
