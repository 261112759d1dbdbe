#include <array>
#include <cmath>
#include <cstring>
#include <limits>

#include "herald/gpu_qsm/circuit/encoding.h"
#include "herald/gpu_qsm/global/client_core.h"
#include "herald/gpu_qsm/global/connection_info.h"
#include "herald/gpu_qsm/global/server_core.h"
#include "herald/gpu_qsm/server/endpoint.h"
#include "herald/gpu_qsm/server/trials.h"
#include "herald/gpu_qsm/wire/calls.h"
#include "herald/gpu_qsm/wire/recording.h"
#include "herald/tests/fuzz/target.h"

// Messages follow each other in an input, and each starts with the protocol's magic number. No socket is opened.

namespace herald::fuzz {
namespace {

using qsm::Formalism;

constexpr std::uint64_t server_memory = std::uint64_t{1} << 20U;
constexpr std::string_view magic = "HQSM";
constexpr std::array formalisms{Formalism::ket_vector, Formalism::density_matrix, Formalism::bell_diagonal};

template <void (*read)(std::string_view)>
bool read_or_refuse(std::string_view input) {
    try {
        read(input);
        return true;
    } catch (const qsm::Error& error) {
        return refused(error);
    }
}

/// A client whose windows have every kind of record.
class Client {
  public:
    Client(Formalism formalism, std::uint32_t number)
        : formalism_(formalism),
          first_site_(4 * number),
          worker_(catalog_, formalism, sites(number), qsm::Offload::shared),
          core_(catalog_, {1, 2}, number) {}

    std::string request() {
        const auto q = [&](std::uint32_t site) { return qsm::Qubit::at(first_site_ + site, window_); };
        const auto pair = catalog_.add(qsm::Preparation::bell_mixture({0.9, 0.1, 0, 0}));
        qsm::Circuit circuit(2);
        circuit.h(0).cx(0, 1).pauli_noise(0, 0.1, 0, 0);
        const bool damps = formalism_ != Formalism::bell_diagonal;
        if (damps) circuit.kraus({{{1, 0}, {0, 0.8}}, {{0, 0.6}, {0, 0}}}, {1});

        worker_.set(stamp(), pair, {q(0), q(1)});
        worker_.set(stamp(), pair, {q(2), q(3)});
        worker_.idle(stamp(), catalog_.add(qsm::IdleNoise::damped({1, 2, 3}, damps ? 1 : 0)), q(2), second);
        worker_.run(stamp(), catalog_.add(circuit.measure(0)), {q(1), q(2)});
        worker_.get(stamp(), {q(0)});
        worker_.discard(stamp(), q(2));
        fidelity_ = worker_.take_pair(stamp(), q(0), q(3));
        worker_.flush();
        return std::string(core_.request(std::array{&worker_}, window_++));
    }

    void accept(std::string_view reply) {
        core_.accept(reply, std::array{&worker_});
        if (!std::isfinite(worker_.fidelity(fidelity_))) throw std::logic_error("a client took a fidelity of NaN");
        worker_.next_window();
    }

  private:
    static std::vector<bool> sites(std::uint32_t number) {
        std::vector<bool> local(8);
        for (std::uint32_t site = 0; site < 3; ++site) local[4 * number + site] = true;
        return local;
    }

    qsm::Stamp stamp() {
        ++steps_;
        return {{Time{steps_}, first_site_}, split(first_site_, steps_)};
    }

    Formalism formalism_;
    std::uint32_t first_site_;
    qsm::Catalog catalog_;
    qsm::LocalQsm worker_;
    qsm::ClientCore core_;
    Deferred fidelity_;
    std::uint64_t window_ = 0;
    std::int64_t steps_ = 0;
};

/// Two windows of one or two clients.
struct Talk {
    Talk(Formalism formalism, std::size_t clients) {
        std::array ends{Client(formalism, 0), Client(formalism, 1)};
        qsm::ServerCore server(formalism, qsm::make_cpu_backend());
        qsm::Recorder recorder(
            formalism, [&](std::string_view bytes) { recording += bytes; }, server_memory);
        for (int window = 0; window < 2; ++window) {
            std::vector<std::string> sent(clients);
            for (std::size_t k = 0; k < clients; ++k) requests += sent[k] = ends[k].request();
            const std::vector<std::string_view> views(sent.begin(), sent.end());
            server.serve(views);
            recorder.add_window(views, server.outcome_digest());
            for (std::size_t k = 0; k < clients; ++k) ends[k].accept(server.reply(k));
            replies += server.reply(0);
        }
        recorder.finish();
    }

    std::string requests, replies, recording;
};

std::vector<std::string_view> messages_of(std::string_view input) {
    std::vector<std::string_view> messages = pieces_of(input, magic);
    if (messages.size() > 1 && messages[0].empty()) messages.erase(messages.begin());
    return messages;
}

/// Neighbours that name one window are served together.
void serve_requests(std::string_view input) {
    const std::vector<std::string_view> requests = messages_of(input);
    qsm::WireReader first(requests[0]);
    const auto formalism = static_cast<std::size_t>(qsm::read_request_header(first).formalism);
    qsm::ServerCore server(formalisms[formalism % formalisms.size()], qsm::make_cpu_backend());
    server.limit_memory(server_memory);
    for (std::size_t begin = 0, end = 0; begin < requests.size(); begin = end) {
        while (end < requests.size() && qsm::window_of(requests[end]) == qsm::window_of(requests[begin])) ++end;
        server.serve(std::span(requests).subspan(begin, end - begin));
    }
}

void accept_replies(std::string_view input) {
    Client client(Formalism::bell_diagonal, 0);
    for (const std::string_view reply : messages_of(input)) {
        client.request();
        client.accept(reply);
    }
}

/// The first byte says what the rest is.
void decode_call(std::string_view input) {
    const char kind = input.empty() ? '\0' : input[0];
    input.remove_prefix(input.empty() ? 0 : 1);
    if (kind == 'w') {
        const qsm::ServerInfo server_info = qsm::decode_server_info(input);
        require_printable(server_info.backend + server_info.reason);
    } else if (kind == 'u') {
        if (qsm::is_answer(input)) qsm::decode_usage(input);
    } else if (kind == 'i') {
        const qsm::ConnectionInfo connection_info = qsm::ConnectionInfo::parse(input);
        require_printable(qsm::Endpoint::parse(connection_info.endpoint, qsm::Endpoint::Use::connect, true).text());
    } else if (qsm::encode_call(qsm::decode_call(input)) != input) {
        throw std::logic_error("a call changes on its way through");
    }
}

Inputs call_seeds() {
    return {"c" + qsm::encode_call({{1, 2}, qsm::Call::Kind::window, {}, 3, 4}),
            "w" + qsm::encode_server_info({"cpu", "the only one", 1000}), "u" + qsm::encode_usage({}),
            "u" + qsm::encode_keepalive(), "i" + qsm::ConnectionInfo{"tcp://[::1]:1", {1, 2}, "", "", ""}.text()};
}

void answer_trials(std::string_view input) {
    qsm::TrialService service([] { return qsm::make_cpu_backend(); }, server_memory);
    for (const std::string_view request : messages_of(input)) {
        service.answer(request.substr(request.starts_with(magic) ? magic.size() : 0));
    }
}

/// Defines a parity check with a noisy gate, in the layout of docs/server.md, and runs one task of it.
std::string trial_requests(bool sampled, std::uint32_t pairs, qsm::Trial::PairUse kept) {
    ByteWriter out;
    out.put(qsm::protocol_magic, std::uint8_t{0}, 1U, static_cast<std::uint8_t>(sampled), 2U, pairs, kept);
    for (std::uint32_t pair = 1; pair < pairs; ++pair) out.put(qsm::Trial::PairUse::checked);
    out.put(2U, 1U, 1U, qsm::Trial::Summand::constant);
    qsm::write_matrix(out, {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 0, 1}, {0, 0, 1, 0}});
    out.put(2U, 1U, 0U);
    qsm::write_matrix(out, {{1, 0}, {0, 1}});
    out.put(1U, 1U);
    qsm::write_matrix(out, {{0.6, 0.8}, {0.8, -0.6}});
    out.put(2 * pairs - 1, 1U, 1U, 0U);
    for (std::uint32_t qubit = 2; qubit < 2 * pairs; ++qubit) out.put(0U, 2U, qubit % 2, qubit);

    out.put(qsm::protocol_magic, std::uint8_t{1}, 0U, 1U);
    out.put_list(std::vector<std::uint64_t>(sampled ? 1 : 0, 7));
    out.put(0.8, 0.6);
    for (std::uint32_t pair = 0; pair < pairs; ++pair) {
        for (const double value : {1., 0., 0., 0., 0., .9, 0., 0., 0., 0., -.9, 0., 0., 0., 0., .9}) out.put(value);
    }
    return std::string(out.bytes());
}

void replay_recording(std::string_view input) {
    const qsm::Recording recording = qsm::Recording::parse(input);
    qsm::ServerCore server(recording.formalism, qsm::make_cpu_backend());
    server.limit_memory(server_memory);
    for (const qsm::Recording::Window& window : recording.windows) server.serve(window.requests);
}

template <class T>
std::string bytes_of(T value) {
    ByteWriter out;
    out.put(value);
    return std::string(out.bytes());
}

}  // namespace

std::vector<Target> wire_targets() {
    using Real = std::numeric_limits<double>;
    Inputs words;
    for (const double real : {Real::quiet_NaN(), Real::infinity(), Real::max(), Real::denorm_min(), 1e150, 1., -1., 0.})
        words.push_back(bytes_of(real));
    for (const std::uint32_t count : {0U, 1U, 2U, 28U, 32U, 1U << 16U, 1U << 31U, ~0U})
        words.push_back(bytes_of(count));

    const auto request_seeds = [] {
        Inputs seeds;
        for (const Formalism formalism : formalisms) {
            for (const std::size_t clients : {1, 2}) seeds.push_back(Talk(formalism, clients).requests);
        }
        return seeds;
    };
    const auto trial_seeds = [] {
        using enum qsm::Trial::PairUse;
        return Inputs{trial_requests(false, 2, returned), trial_requests(false, 3, rated),
                      trial_requests(true, 2, returned), trial_requests(true, 3, rated)};
    };
    return {{"requests", read_or_refuse<serve_requests>, request_seeds, words},
            {"replies", read_or_refuse<accept_replies>, [] { return Inputs{Talk(formalisms[2], 1).replies}; }, words},
            {"calls", read_or_refuse<decode_call>, call_seeds, words},
            {"trials", read_or_refuse<answer_trials>, trial_seeds, words},
            {"recordings", read_or_refuse<replay_recording>, [] { return Inputs{Talk(formalisms[0], 1).recording}; },
             words}};
}

}  // namespace herald::fuzz
