#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "herald/gpu_qsm/circuit/encoding.h"
#include "herald/gpu_qsm/engine/state_engine.h"

// The messages between clients and the global QSM. docs/qsm.md gives their layout.

namespace herald::qsm {

inline constexpr std::uint32_t protocol_magic = 0x4d535148;  // "HQSM"
inline constexpr std::uint16_t protocol_version = 2;

/// A secret that the ranks of one run share, and which tells their messages from all others.
using RunToken = std::array<std::uint64_t, 2>;

/// The start of a request, before its records.
struct RequestHeader {
    RunToken token{};
    std::uint64_t window = 0;  ///< The same in all requests that are to be served together.
    std::uint64_t client = 0;
    std::uint64_t sequence = 0;  ///< How many requests this client has sent before.
    Formalism formalism{};
};

/// Starts each record of a request, unless an `Operation::Kind` does. Both kinds of noise are numbered together.
enum class Tag : std::uint8_t { circuit = 0x80, preparation, noise, damped_noise, end = 0xff };

/// What a message from a server is: an answer, a failure, or a keepalive.
enum class Status : std::uint8_t { done, failed, alive };

/// The kind of catalog entry that an operation names, if it names one.
constexpr std::optional<Tag> entry_tag(Operation::Kind kind) {
    if (kind == Operation::Kind::run) return Tag::circuit;
    if (kind == Operation::Kind::set) return Tag::preparation;
    if (kind == Operation::Kind::idle) return Tag::noise;
    return std::nullopt;
}

/// One `T` for each kind of catalog entry.
template <class T>
class ByEntryTag {
  public:
    T& operator[](Tag tag) { return items_[static_cast<std::size_t>(tag) - static_cast<std::size_t>(Tag::circuit)]; }

  private:
    std::array<T, 3> items_;
};

/// The token of a request of any version, or nothing if the message is no request.
std::optional<RunToken> token_of(std::string_view message);

/// The window of a request, or nothing if the message is too short to have one.
std::optional<std::uint64_t> window_of(std::string_view message);

/// Every message to a server, of any version, starts with the magic number, the token and the version.
inline constexpr std::size_t preamble_bytes = sizeof protocol_magic + sizeof(RunToken) + sizeof protocol_version;
void write_preamble(ByteWriter& out, const RunToken& token);
/// Returns the message's token. Throws `Error` if the magic number or the version is not this build's.
RunToken read_preamble(WireReader& in);

void write_request_header(ByteWriter& out, const RequestHeader& header);
/// Reads the preamble and the header. Throws `Error` if the version is not this build's.
RequestHeader read_request_header(WireReader& in);

/// Writes an operation of `log`, with `entry` in place of its id. Throws `Error` for a state of more than `max_qubits`
/// qubits, for which this version has no record.
void write_operation(ByteWriter& out, const Log& log, const Operation& operation, std::uint32_t entry);
/// Reads the rest of an operation after its kind, and adds it to `log`. `engine` reads any state that comes with it.
/// Throws `Error` if it is malformed.
Operation& read_operation(WireReader& in, Operation::Kind kind, const StateEngine& engine, Log& log);

/// Reads a list of characters, and puts a question mark for any that is not printable ASCII.
std::string read_text(WireReader& in);

/// Every message from a server, of any version, starts with the magic number and the version.
void write_reply_start(ByteWriter& out, Status status);
/// Throws `Error` if the version is not this one, or the message reports a failure.
Status read_reply_start(WireReader& in);

/// Starts the reply to the request with this sequence number.
void write_reply_header(ByteWriter& out, std::uint64_t sequence);
/// Writes a whole message that reports an error.
void write_failure(ByteWriter& out, std::string_view text);
/// Reads the start of a reply. Throws `Error` if that reports a failure, or answers another request.
void read_reply_header(WireReader& in, std::uint64_t sequence);

/// Writes the result of the operation at `index`, if its kind has one.
void write_result(ByteWriter& out, Operation::Kind kind, const Results& results, std::uint32_t index);
/// Reads that result into `results` at `index`. Throws `Error` if the operation cannot have given it.
void read_result(WireReader& in, const Operation& operation, Results& results, std::uint32_t index);

}  // namespace herald::qsm
