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
    ByteReader in(message);
    const Call call{read_preamble(in), in.get<Call::Kind>(), in.get<Formalism>(), in.get<std::uint64_t>(),
                    in.get<std::uint32_t>()};
    in.require_end();
    if (call.kind > Call::Kind::trials) throw_malformed("it is an unknown call");
    if (call.formalism > Formalism::bell_diagonal) throw_malformed("it names an unknown formalism");
    return call;
}

std::string encode_welcome(const Welcome& welcome) {
    ByteWriter out;
    write_reply_header(out, 0);
    out.put_list(welcome.backend);
    out.put_list(welcome.reason);
    out.put(welcome.timeout_ms);
    return std::string(out.bytes());
}

Welcome decode_welcome(std::string_view message) {
    ByteReader in(message);
    read_reply_header(in, 0);
    Welcome welcome{read_text(in), read_text(in), in.get<std::uint32_t>()};
    in.require_end();
    return welcome;
}

std::string encode_usage(const Usage& usage) {
    ByteWriter out;
    write_reply_header(out, 0);
    out.put(usage);
    return std::string(out.bytes());
}

Usage decode_usage(std::string_view message) {
    static_assert(sizeof(Usage) == 7 * sizeof(std::uint64_t), "a new counter needs a new protocol version");
    ByteReader in(message);
    read_reply_header(in, 0);
    const auto usage = in.get<Usage>();
    in.require_end();
    return usage;
}

std::string encode_failure(std::string_view text) {
    ByteWriter out;
    write_failure(out, text);
    return std::string(out.bytes());
}

std::string encode_pulse() {
    ByteWriter out;
    write_reply_start(out, Status::alive);
    return std::string(out.bytes());
}

bool is_answer(std::string_view message) {
    ByteReader in(message);
    return read_reply_start(in) == Status::done;
}

}  // namespace herald::qsm
