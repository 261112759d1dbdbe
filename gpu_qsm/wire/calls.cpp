#include "herald/gpu_qsm/wire/calls.h"

namespace herald::qsm {

std::string encode_call(const Call& call) {
    ByteWriter out;
    write_preamble(out, call.token);
    out.put(call.kind);
    out.put(call.formalism);
    out.put(call.window);
    out.put(call.clients);
    return std::string(out.bytes());
}

Call decode_call(std::string_view message) {
    WireReader in(message);
    const Call call{read_preamble(in), in.take<Call::Kind>(), in.take<Formalism>(), in.take<std::uint64_t>(),
                    in.take<std::uint32_t>()};
    in.require_end();
    if (call.kind > Call::Kind::trials) throw_malformed("it is an unknown call");
    if (call.formalism > Formalism::bell_diagonal) throw_malformed("it names an unknown formalism");
    return call;
}

std::string encode_server_info(const ServerInfo& server_info) {
    ByteWriter out;
    write_reply_header(out, 0);
    out.put_list(server_info.backend);
    out.put_list(server_info.reason);
    out.put(server_info.timeout_ms);
    return std::string(out.bytes());
}

ServerInfo decode_server_info(std::string_view message) {
    WireReader in(message);
    read_reply_header(in, 0);
    ServerInfo server_info{read_text(in), read_text(in), in.take<std::uint32_t>()};
    in.require_end();
    return server_info;
}

std::string encode_usage(const Usage& usage) {
    ByteWriter out;
    write_reply_header(out, 0);
    out.put(usage);
    return std::string(out.bytes());
}

Usage decode_usage(std::string_view message) {
    static_assert(sizeof(Usage) == 7 * sizeof(std::uint64_t), "a new counter needs a new protocol version");
    WireReader in(message);
    read_reply_header(in, 0);
    const auto usage = in.take<Usage>();
    in.require_end();
    return usage;
}

std::string encode_failure(std::string_view text) {
    ByteWriter out;
    write_failure(out, text);
    return std::string(out.bytes());
}

std::string encode_keepalive() {
    ByteWriter out;
    write_reply_start(out, Status::alive);
    return std::string(out.bytes());
}

bool is_answer(std::string_view message) {
    WireReader in(message);
    return read_reply_start(in) == Status::done;
}

}  // namespace herald::qsm
