#pragma once

#include <map>
#include <memory>
#include <string>

#include "herald/gpu_qsm/server/run_thread.h"
#include "herald/gpu_qsm/server/server.h"

namespace herald::qsm {

/// Knows which client belongs to which run, and gathers each run's windows for its thread. It never waits for one.
/// A client that breaks the protocol, or is lost, ends its own run.
class Dispatcher {
  public:
    /// Sends a message without waiting, and returns false if the client is lost.
    using Send = std::function<bool(const std::string& client, std::string_view message)>;

    /// The options and the queue must outlive the dispatcher.
    Dispatcher(const ServerOptions& options, ChosenBackend backend, CompletionQueue& completions, Send send);

    /// Refuses any client beyond `count`, in all runs together. `description` gives that number and its cause.
    void limit_clients(std::size_t count, std::string description) {
        max_clients_ = count;
        client_limit_ = std::move(description);
    }

    /// Acts on a message of this many frames, of which `call` is the first.
    void take(std::string_view call, ClientMessage received, std::size_t frames);
    /// Sends the answers of a run's thread to their clients, and forgets the run if it has ended.
    void deliver(const Completion& done);
    /// Shows every client that the server lives, and so finds those that are lost.
    void keepalive();
    /// Fails every run, and tells its clients the cause.
    void end_all(std::string_view cause);

  private:
    static constexpr std::size_t max_clients_of_run = 1U << 16U;

    struct Window {
        std::size_t expected = 0;
        std::vector<ClientMessage> messages{};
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
        std::uint64_t bytes = 0;  ///< The size of the requests in `gathering`.
    };

    struct Client {
        RunToken run{};
        bool awaits_answer = false;
    };

    void require_room();
    void open(const Call& call, ClientMessage received);
    void join(const Call& call, const ClientMessage& received);
    void continue_run(const Call& call, ClientMessage received);
    void gather(Run& run, const Call& call, ClientMessage received) const;
    void leave(Run& run, ClientMessage received);
    void answer(const std::string& client, std::string_view message);
    void end(RunToken token, std::string_view cause);
    void forget_clients(const RunToken& token);

    const ServerOptions& options_;
    ChosenBackend backend_;
    CompletionQueue& completions_;
    Send send_;
    std::string server_info_;
    std::map<std::string, Client> clients_;
    std::map<RunToken, Run> runs_;
    std::uint64_t runs_opened_ = 0;
    std::size_t max_clients_ = 0;
    std::string client_limit_;
    std::uint64_t refused_ = 0;
};

}  // namespace herald::qsm
