#include "herald/models/switch/messages.h"

#include <fmt/core.h>

namespace herald::egs {
namespace {

std::string line(const Arrival& m) { return fmt::format("request flow={}", m.flow); }
std::string line(const Wake& m) { return fmt::format("back-off-over analyser={}", m.analyser); }
std::string line(const Submission& m) { return fmt::format("submit flow={}", m.flow); }
std::string line(const Query& m) { return fmt::format("query analyser={} flow={}", m.analyser, m.flow); }
std::string line(const Answer& m) {
    return fmt::format("answer analyser={} length={}", m.analyser,
                       m.length == Answer::any_length ? "any" : std::to_string(m.length));
}
std::string line(const Claim& m) { return fmt::format("claim analyser={} flow={}", m.analyser, m.flow); }
std::string line(const Grant& m) {
    if (m.memory == Grant::refused) return fmt::format("refusal analyser={}", m.analyser);
    return fmt::format("grant analyser={} from={}", m.analyser, m.memory);
}
std::string line(const Release& m) { return fmt::format("release memory={}", m.memory); }
std::string line(const Start& m) {
    return fmt::format("start flow={} memories={},{} arrival={}", m.flow, m.memories[0], m.memories[1],
                       m.first_round.ps);
}
std::string line(const Photon& m) { return hardware::text_of(m); }
std::string line(const Report& m) { return hardware::text_of(m); }

}  // namespace

std::string text_of(const Context& context, const Event& event) {
    std::string text;
    const auto write = [&](const auto& message) { text = line(message); };
    MessageSet<Report, Query, Claim, Start, Release, Arrival, Photon, Answer, Grant, Wake, Submission>::visit(
        context, event, write);
    return text;
}

}  // namespace herald::egs
