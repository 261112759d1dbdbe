#include "herald/gpu_qsm/wire/protocol.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace herald::qsm {
namespace {

using Kind = Operation::Kind;

void read_magic(WireReader& in) {
    if (in.take<std::uint32_t>() != protocol_magic) throw_malformed("it does not start with HQSM");
}

void read_version(WireReader& in) {
    if (const auto version = in.take<std::uint16_t>(); version != protocol_version) {
        throw Error(
            fmt::format("the other side has protocol version {}, and this build has version {}; "
                        "use one release of Herald on both",
                        version, protocol_version));
    }
}

bool count_fits(Kind kind, unsigned count) {
    if (kind == Kind::idle || kind == Kind::discard) return count == 1;
    if (kind == Kind::take_pair) return count == 2;
    return count >= 1 && count <= max_qubits;
}

}  // namespace

std::optional<RunToken> token_of(std::string_view message) {
    WireReader in(message);
    if (message.size() < sizeof protocol_magic + sizeof(RunToken) || in.take<std::uint32_t>() != protocol_magic) {
        return std::nullopt;
    }
    return in.take<RunToken>();
}

std::optional<std::uint64_t> window_of(std::string_view message) {
    if (message.size() < preamble_bytes + sizeof(std::uint64_t)) return std::nullopt;
    return WireReader(message.substr(preamble_bytes)).take<std::uint64_t>();
}

void write_preamble(ByteWriter& out, const RunToken& token) {
    out.put(protocol_magic);
    out.put(token);
    out.put(protocol_version);
}

RunToken read_preamble(WireReader& in) {
    read_magic(in);
    const auto token = in.take<RunToken>();
    read_version(in);
    return token;
}

void write_request_header(ByteWriter& out, const RequestHeader& header) {
    write_preamble(out, header.token);
    out.put(header.window);
    out.put(header.client);
    out.put(header.sequence);
    out.put(header.formalism);
}

RequestHeader read_request_header(WireReader& in) {
    return {read_preamble(in), in.take<std::uint64_t>(), in.take<std::uint64_t>(), in.take<std::uint64_t>(),
            in.take<Formalism>()};
}

void write_operation(ByteWriter& out, const Log& log, const Operation& operation, std::uint32_t entry) {
    const auto count = static_cast<std::uint8_t>(operation.count);
    if (operation.kind == Kind::run && count == 2) {  // The commonest, in one piece.
        return out.put(operation.kind, count, operation.stamp, operation.ends, entry);
    }
    if (operation.count > max_qubits) throw Error("a state has too many qubits for this version of the protocol");
    out.put(operation.kind, count, operation.stamp);
    for (const Qubit qubit : log.qubits(operation)) out.put(qubit);
    if (entry_tag(operation.kind)) out.put(entry);
    if (operation.kind == Kind::set) {
        out.put(static_cast<std::uint8_t>(operation.remote));
    } else if (operation.kind == Kind::idle) {
        out.put(operation.extra);
    } else if (operation.kind == Kind::import_state) {
        log.state(operation.entry).write(out);
    }
}

Operation& read_operation(WireReader& in, Kind kind, const StateEngine& engine, Log& log) {
    if (kind > Kind::import_state) throw_malformed("it has an unknown record");
    const unsigned count = in.take<std::uint8_t>();
    if (!count_fits(kind, count)) throw_malformed("an operation has the wrong number of qubits");
    if (kind == Kind::run && count == 2) {
        // A reader of its own, whose length is known, needs no further checks.
        WireReader piece(in.take_bytes(sizeof(Stamp) + 2 * sizeof(Qubit) + sizeof(std::uint32_t)));
        const auto stamp = piece.take<Stamp>();
        const std::array ends{piece.take<Qubit>(), piece.take<Qubit>()};
        return log.add(kind, stamp, piece.take<std::uint32_t>(), ends);
    }
    const auto stamp = in.take<Stamp>();
    std::array<Qubit, 2> few;
    std::vector<Qubit> many(count > few.size() ? count : 0);
    const std::span qubits(many.empty() ? few.data() : many.data(), count);
    for (Qubit& qubit : qubits) qubit = in.take<Qubit>();
    if (kind == Kind::import_state) return log.add_state(stamp.key, qubits, engine.read_state(in, count));

    Operation& operation = log.add(kind, stamp, entry_tag(kind) ? in.take<std::uint32_t>() : 0, qubits);
    if (kind == Kind::set) operation.remote = in.take<std::uint8_t>() != 0;
    if (kind == Kind::idle) operation.extra = in.take<std::int64_t>();
    return operation;
}

std::string read_text(WireReader& in) {
    std::string text(in.take_bytes(in.take_count(1)));
    for (char& character : text) {
        if (character < ' ' || character > '~') character = '?';
    }
    return text;
}

void write_reply_start(ByteWriter& out, Status status) {
    out.put(protocol_magic);
    out.put(protocol_version);
    out.put(status);
}

Status read_reply_start(WireReader& in) {
    read_magic(in);
    read_version(in);
    const auto status = in.take<Status>();
    if (status == Status::failed) {
        const std::string cause = read_text(in);
        throw Error(cause.empty() ? "the global QSM has failed, and gives no cause" : cause);
    }
    if (status > Status::alive) throw_malformed("it has an unknown status");
    return status;
}

void write_reply_header(ByteWriter& out, std::uint64_t sequence) {
    write_reply_start(out, Status::done);
    out.put(sequence);
}

void write_failure(ByteWriter& out, std::string_view text) {
    write_reply_start(out, Status::failed);
    out.put_list(text);
}

void read_reply_header(WireReader& in, std::uint64_t sequence) {
    if (read_reply_start(in) != Status::done) throw_malformed("a keepalive came in place of a reply");
    if (const auto answered = in.take<std::uint64_t>(); answered != sequence) {
        throw Error(fmt::format("the global QSM answered request {} instead of request {}", answered, sequence));
    }
}

void write_result(ByteWriter& out, Kind kind, const Results& results, std::uint32_t index) {
    if (kind == Kind::run) out.put(results.outcomes[index]);
    if (kind == Kind::take_pair) out.put(results.fidelities[index]);
    if (kind == Kind::get) write_matrix(out, results.states.at(index));
}

void read_result(WireReader& in, const Operation& operation, Results& results, std::uint32_t index) {
    if (operation.kind == Kind::run) {
        const std::uint32_t outcome = results.outcomes[index] = in.take<std::uint32_t>();
        if (outcome >> operation.count != 0) throw_malformed("an outcome has more bits than its circuit has qubits");
    }
    if (operation.kind == Kind::take_pair) {
        const double fidelity = results.fidelities[index] = in.take<double>();
        if (!(std::abs(fidelity - 0.5) < 0.5 + wire_tolerance)) throw_malformed("a fidelity is not from 0 to 1");
    }
    if (operation.kind == Kind::get) {
        const Matrix& state = results.states[index] = read_matrix(in);
        if (state.dimension() != std::size_t{1} << operation.count)
            throw_malformed("a density matrix has the wrong size");
        const auto is_entry = [](Complex entry) { return std::norm(entry) < 1 + wire_tolerance; };
        if (!std::ranges::all_of(state.entries(), is_entry)) throw_malformed("a density matrix has an entry above 1");
    }
}

}  // namespace herald::qsm
