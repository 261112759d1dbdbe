#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "herald/gpu_qsm/wire/protocol.h"

// What a standalone server and its clients say besides requests and replies. docs/server.md gives the layout.

namespace herald::qsm {

/// The first frame of every message to a standalone server. Each call gets one answer.
struct Call {
    enum class Kind : std::uint8_t {
        open,    ///< Starts a run, as its first client. The answer is a `ServerInfo`.
        join,    ///< Becomes a further client of a run. The answer is a `ServerInfo`.
        window,  ///< A request follows in a second frame. The answer is its reply.
        usage,   ///< The answer is the run's `Usage` so far.
        leave,   ///< The answer is a `Usage`: the run's for its last client, and zeros for the others.
        trials,  ///< A request about trials follows in a second frame. The answer is its reply.
    };

    RunToken token{};
    Kind kind = Kind::open;
    Formalism formalism{};      ///< For `open`.
    std::uint64_t window = 0;   ///< For `window`: how many the server has served to this run.
    std::uint32_t clients = 0;  ///< For `window`: how many take part in this one.
};

/// What a server tells each client that opens or joins a run.
struct ServerInfo {
    std::string backend;
    std::string reason;            ///< Why the server has that back end.
    std::uint32_t timeout_ms = 0;  ///< After this long a silence, either side takes the other for dead.
};

/// What a global QSM has done for a run.
struct Usage {
    Counters counters;
    std::uint64_t outcome_digest = 0;
};

/// These return a whole message.
std::string encode_call(const Call& call);
std::string encode_server_info(const ServerInfo& server_info);
std::string encode_usage(const Usage& usage);
std::string encode_failure(std::string_view text);
/// Returns a sign of life, which answers no call.
std::string encode_keepalive();

/// These throw `Error` for a message that is malformed, has another version, or reports a failure.
Call decode_call(std::string_view message);
ServerInfo decode_server_info(std::string_view message);
Usage decode_usage(std::string_view message);
/// Whether a message from a server answers a call, and is not a keepalive.
bool is_answer(std::string_view message);

}  // namespace herald::qsm
