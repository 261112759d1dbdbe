#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/backend/choice.h"

namespace herald::qsm {

/// The settings of `herald qsm serve`.
struct ServerOptions {
    std::string endpoint = "tcp://127.0.0.1:7373";
    /// CURVE keys in Z85: both or neither. With neither, the endpoint must be on loopback.
    std::string secret_key;
    std::vector<std::string> allowed_keys;

    std::uint32_t max_runs = 16;
    std::uint64_t run_bytes = 8'000'000'000;  ///< For each run; see `ServerCore::limit_memory`.
    /// A client whose connection is silent for this long is dead. Clients hold the server to the same.
    std::chrono::milliseconds timeout = std::chrono::seconds(30);

    /// Hears, on the thread of `serve`, how many clients the server takes, when it refuses one for that limit, when
    /// a run starts, and when its states have been freed.
    std::function<void(std::string_view)> note = [](std::string_view) {};
};

/// A global QSM for many runs at once, each with a thread, a catalog and a back end of its own.
/// Nothing that a client sends ends any run but its own.
class Server {
  public:
    /// Raises the process's soft limit on open files, and binds to the endpoint. Throws `Error` if that fails, or if
    /// the endpoint is beyond loopback and there are no keys.
    Server(ServerOptions options, ChosenBackend backend);
    ~Server();

    /// The endpoint that was bound, with the actual port in place of a `*`.
    [[nodiscard]] const std::string& endpoint() const;

    /// Serves until `stop`, and then tells the clients of unfinished runs. To be called once.
    /// If any run meets a `BackendLost`, it tells them too, and throws `Error`.
    void serve();
    /// Makes `serve` return. It may be called from any thread, at any time.
    void stop();

  private:
    struct Parts;

    std::unique_ptr<Parts> parts_;
};

}  // namespace herald::qsm
