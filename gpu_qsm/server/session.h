#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "herald/gpu_qsm/global/connection_info.h"
#include "herald/gpu_qsm/wire/calls.h"

namespace herald::qsm {

/// How to reach a standalone server. The keys are in Z85: both or neither.
struct ServerAddress {
    std::string endpoint;
    std::string server_key;
    std::string client_secret;
};

/// How long a client waits for the first word of a server, which may still be starting.
inline constexpr std::chrono::milliseconds first_contact_timeout = std::chrono::seconds(10);

/// One client's part in a run on a standalone server. A `ClientCore` makes its requests and takes its replies.
///
/// A call waits for as long as the server shows signs of life. Any failure is an `Error` that names the server, after
/// which the run is over. A session that is destroyed before `leave` ends the run for all its clients.
class Session {
  public:
    /// Starts a new run, as its first client.
    Session(const ServerAddress& address, Formalism formalism,
            std::chrono::milliseconds timeout = first_contact_timeout);
    /// Joins the run of another session.
    explicit Session(const ConnectionInfo& connection_info, std::chrono::milliseconds timeout = first_contact_timeout);
    Session(Session&&) noexcept;
    Session& operator=(Session&&) noexcept;
    ~Session();

    /// What another session needs to join this run. It holds secrets, so it is not for logs.
    [[nodiscard]] const ConnectionInfo& connection_info() const;
    /// What the server said of itself when this session began.
    [[nodiscard]] const ServerInfo& server_info() const;

    /// Sends one of the `clients` requests of a window, and does not wait. The run's windows count from 0.
    void send(std::uint64_t window, std::uint32_t clients, std::string_view request);
    /// Waits for the reply to `send`, which is valid until the next call.
    std::string_view receive();

    /// Sends a request of `server/trials.h`, and waits for the reply, which is valid until the next call.
    std::string_view ask_of_trials(std::string_view request);

    /// For a client that awaits no answer: throws if the run or the server has been lost. It is cheap, and never waits.
    void check();

    /// Asks what the server has done for the run so far.
    Usage usage();
    /// Ends this client's part. The last client to leave gets the usage of the whole run, and the others get zeros.
    Usage leave();

  private:
    struct Parts;

    std::unique_ptr<Parts> parts_;
};

}  // namespace herald::qsm
