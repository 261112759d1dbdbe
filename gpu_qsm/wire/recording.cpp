#include "herald/gpu_qsm/wire/recording.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/support/random.h"

namespace herald::qsm {
namespace {

constexpr std::string_view recording_magic = "HQSR";
constexpr std::size_t recording_header_bytes = 9;
constexpr std::size_t recording_end_bytes = 12;

std::uint64_t checksum_of(std::string_view bytes) {
    std::uint64_t sum = bytes.size();
    for (std::size_t at = 0; at < bytes.size(); at += sizeof sum) {
        std::uint64_t word = 0;
        std::memcpy(&word, &bytes[at], std::min(sizeof word, bytes.size() - at));
        sum = split(sum ^ word, 0);
    }
    return sum;
}

Formalism read_recording_header(WireReader& in) {
    if (in.left() < recording_header_bytes || in.take_bytes(recording_magic.size()) != recording_magic) {
        throw Error("is not a recording of QSM requests; herald run --record makes one");
    }
    const auto format = in.take<std::uint16_t>();
    const auto protocol = in.take<std::uint16_t>();
    if (format != recording_format || protocol != protocol_version) {
        throw Error(
            fmt::format("has format {} and protocol version {}, and this build reads {} and {}; record it again",
                        format, protocol, recording_format, protocol_version));
    }
    const auto formalism = in.take<Formalism>();
    if (formalism > Formalism::bell_diagonal) throw Error("byte 8: names an unknown formalism");
    return formalism;
}

}  // namespace

Recorder::Recorder(Formalism formalism, Sink sink, std::uint64_t most_bytes)
    : sink_(std::move(sink)), room_(most_bytes - std::min(most_bytes, recording_header_bytes + recording_end_bytes)) {
    out_.put_bytes(recording_magic);
    out_.put(recording_format);
    out_.put(protocol_version);
    out_.put(formalism);
    sink_(out_.bytes());
}

void Recorder::add_window(std::span<const std::string_view> requests, std::uint64_t outcome_digest) {
    if (stopped_early_ || requests.empty()) return;
    out_.clear();
    out_.put(static_cast<std::uint32_t>(requests.size()));
    for (const std::string_view request : requests) {
        out_.put(static_cast<std::uint32_t>(request.size()));
        write_preamble(out_, RunToken{});
        out_.put_bytes(request.substr(preamble_bytes));
    }
    out_.put(outcome_digest);
    out_.put(checksum_of(out_.bytes()));
    stopped_early_ = out_.bytes().size() > room_;
    if (stopped_early_) return;
    room_ -= out_.bytes().size();
    ++windows_;
    sink_(out_.bytes());
}

void Recorder::finish() {
    out_.clear();
    out_.put(std::uint32_t{0});
    out_.put(windows_);
    sink_(out_.bytes());
}

Recording Recording::parse(std::string_view file) {
    WireReader in(file);
    Recording recording{read_recording_header(in), {}};
    const auto position = [&] { return file.size() - in.left(); };
    Window window;
    try {
        while (true) {
            window = {{}, 0, position()};
            const std::size_t count = in.take_count(sizeof(std::uint32_t) + preamble_bytes);
            if (count == 0) break;
            while (window.requests.size() < count) window.requests.push_back(in.take_bytes(in.take_count(1)));
            window.outcome_digest = in.take<std::uint64_t>();
            const std::uint64_t sum = checksum_of(file.substr(window.offset, position() - window.offset));
            if (in.take<std::uint64_t>() != sum) throw_malformed("its checksum is wrong");
            recording.windows.push_back(window);
        }
        if (in.take<std::uint64_t>() != recording.windows.size()) throw_malformed("the count of windows is wrong");
        in.require_end();
    } catch (const Error& error) {
        throw Error(fmt::format("window {}, at byte {}: {}", recording.windows.size(), window.offset, error.what()));
    }
    return recording;
}

}  // namespace herald::qsm
