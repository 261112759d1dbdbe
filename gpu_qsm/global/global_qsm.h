#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "herald/gpu_qsm/local/local_qsm.h"

namespace herald::qsm {

class Backend;
class Recorder;

/// From where clients can connect: this process, this host, or any host. `loopback` has the TCP and the keys of
/// `cluster`, but only for this host.
enum class Reach : std::uint8_t { process, host, cluster, loopback };

/// How long either side waits for the other before it throws `Error`.
inline constexpr std::chrono::milliseconds default_timeout = std::chrono::minutes(5);

/// The global QSM of one run, behind ZeroMQ sockets. It has no thread: its owner calls `serve_window`.
class EmbeddedServer {
  public:
    /// Binds its socket, or throws `Error`. Without a `backend`, it keeps its states on the CPU.
    EmbeddedServer(Formalism formalism, Reach reach, std::chrono::milliseconds timeout = default_timeout);
    EmbeddedServer(Formalism formalism, Reach reach, std::unique_ptr<Backend> backend,
                   std::chrono::milliseconds timeout = default_timeout);
    EmbeddedServer(EmbeddedServer&&) noexcept;
    EmbeddedServer& operator=(EmbeddedServer&&) noexcept;
    ~EmbeddedServer();

    /// All that a client in another process needs. It holds secrets, so it is not for logs.
    [[nodiscard]] std::string connection_info() const;

    /// Receives one request from each of this many clients, runs their operations in key order, and answers.
    /// If that fails, it sends the error to each of them and then throws it.
    ///
    /// A client that has no part in one window may send its request for the next before this one's have all come.
    /// Where that can happen, each window needs a number of its own, here and in `GlobalClient::send`.
    void serve_window(unsigned clients, std::uint64_t window = 0);

    /// Adds each window that it serves from now on to `recorder`, which must outlive those calls.
    void record_to(Recorder& recorder);

    [[nodiscard]] Counters counters() const;
    [[nodiscard]] std::string_view backend() const;

  private:
    friend class GlobalClient;
    struct Parts;

    std::unique_ptr<Parts> parts_;
};

/// One rank's connection to the global QSM. One thread at a time may use it, while the workers that it is given wait.
class GlobalClient {
  public:
    /// Connects to a server in this process.
    GlobalClient(const Catalog& catalog, EmbeddedServer& server);
    /// Connects to the server that gave out `connection_info`.
    GlobalClient(const Catalog& catalog, std::string_view connection_info,
                 std::chrono::milliseconds timeout = default_timeout);
    GlobalClient(GlobalClient&&) noexcept;
    GlobalClient& operator=(GlobalClient&&) noexcept;
    ~GlobalClient();

    /// Sends, in one message, what these workers have forwarded. They must all have flushed. It does not wait.
    void send(std::span<LocalQsm* const> workers, std::uint64_t window = 0);
    /// Waits for the answer and hands it to the same workers. An error on the server is thrown as an `Error`.
    void receive(std::span<LocalQsm* const> workers);

    /// How many answers this client has received.
    [[nodiscard]] std::uint64_t round_trips() const;

  private:
    struct Parts;

    std::unique_ptr<Parts> parts_;
};

}  // namespace herald::qsm
