#include "herald/gpu_qsm/server/dispatcher.h"

#include <bit>
#include <utility>

namespace herald::qsm {
namespace {

constexpr const char* unknown_run = "it does not know this run; it was restarted, or the connection was lost";
constexpr const char* lost_client = "a client of the run has died, or its connection was lost";

RunThread::Job job_of(Call::Kind kind, ClientMessage received) {
    RunThread::Job job{kind, {}};
    job.messages.push_back(std::move(received));
    return job;
}

}  // namespace

Dispatcher::Dispatcher(const ServerOptions& options, ChosenBackend backend, CompletionQueue& completions, Send send)
    : options_(options),
      backend_(std::move(backend)),
      completions_(completions),
      send_(std::move(send)),
      server_info_(
          encode_server_info({backend_.name, backend_.reason, static_cast<std::uint32_t>(options.timeout.count())})) {}

void Dispatcher::take(std::string_view call, ClientMessage received, std::size_t frames) {
    const std::string sender = received.client;
    try {
        const Call decoded = decode_call(call);
        if (frames != (decoded.kind == Call::Kind::window || decoded.kind == Call::Kind::trials ? 2 : 1))
            throw_malformed("it has the wrong number of frames");
        if (decoded.kind != Call::Kind::open && decoded.kind != Call::Kind::join) {
            return continue_run(decoded, std::move(received));
        }
        if (clients_.contains(sender)) throw Error("a client asked to be in a second run");
        require_room();
        if (decoded.kind == Call::Kind::join) return join(decoded, received);
        open(decoded, std::move(received));
    } catch (const std::exception& error) {
        if (const auto client = clients_.find(sender); client != clients_.end()) {
            return end(client->second.run, error.what());
        }
        send_(sender, encode_failure(error.what()));
    }
}

void Dispatcher::require_room() {
    if (clients_.size() < max_clients_) return;
    if (std::has_single_bit(++refused_)) {
        options_.note(fmt::format("a client was refused ({} so far): the server takes {}", refused_, client_limit_));
    }
    throw Error("it is full, at " + client_limit_);
}

void Dispatcher::open(const Call& call, ClientMessage received) {
    if (runs_.contains(call.token)) throw Error("it has a run with this token already");
    if (runs_.size() >= options_.max_runs) {
        throw Error(fmt::format("it is full, at its --max-runs of {}; try again later", options_.max_runs));
    }
    const auto make_core = [this, formalism = call.formalism] {
        auto core = std::make_unique<ServerCore>(formalism, backend_.make());
        core->limit_memory(options_.run_bytes);
        return core;
    };
    auto thread = std::make_unique<RunThread>(call.token, make_core, TrialService(backend_.make, options_.run_bytes),
                                              server_info_, completions_);
    Run& run = runs_[call.token];
    run.number = ++runs_opened_;
    run.thread = std::move(thread);
    run.clients = 1;
    clients_[received.client] = {call.token, true};
    run.thread->submit(job_of(call.kind, std::move(received)));
    options_.note(fmt::format("run {} has started", run.number));
}

void Dispatcher::join(const Call& call, const ClientMessage& received) {
    const auto found = runs_.find(call.token);
    if (found == runs_.end() || found->second.closed) throw Error(unknown_run);
    if (found->second.clients == max_clients_of_run) {
        throw Error(fmt::format("a run may have at most {} clients", max_clients_of_run));
    }
    ++found->second.clients;
    clients_[received.client] = {call.token, true};
    answer(received.client, server_info_);
}

void Dispatcher::continue_run(const Call& call, ClientMessage received) {
    const auto client = clients_.find(received.client);
    if (client == clients_.end() || client->second.run != call.token) throw Error(unknown_run);
    if (std::exchange(client->second.awaits_answer, true)) {
        throw Error("a client made a call before its last one had been answered");
    }
    Run& run = runs_.at(call.token);
    if (call.kind == Call::Kind::window) return gather(run, call, std::move(received));
    if (call.kind == Call::Kind::leave) return leave(run, std::move(received));
    run.thread->submit(job_of(call.kind, std::move(received)));
}

void Dispatcher::gather(Run& run, const Call& call, ClientMessage received) const {
    // Each window before this one needs a client of its own.
    if (call.window < run.windows || call.window - run.windows >= run.clients) {
        throw Error(fmt::format("a client sent window {} when window {} was due", call.window, run.windows));
    }
    Window& window = run.gathering.try_emplace(call.window, Window{call.clients}).first->second;
    if (call.clients != window.expected || window.messages.size() == window.expected || call.clients > run.clients) {
        throw Error(fmt::format("a window cannot be for {} of the run's {} clients", call.clients, run.clients));
    }
    run.bytes += received.request.size();
    if (run.bytes > options_.run_bytes) throw_over_limit(run.bytes, options_.run_bytes);
    window.messages.push_back(std::move(received));

    for (auto due = run.gathering.begin(); due != run.gathering.end(); due = run.gathering.erase(due), ++run.windows) {
        auto& [expected, messages] = due->second;
        if (due->first != run.windows || messages.size() < expected) return;
        for (const ClientMessage& sent : messages) run.bytes -= sent.request.size();
        run.thread->submit({call.kind, std::move(messages)});
    }
}

void Dispatcher::leave(Run& run, ClientMessage received) {
    // A window that has no request yet needs a client too.
    std::uint64_t needed = run.gathering.empty() ? 0 : run.gathering.rbegin()->first - run.windows + 1;
    for (const auto& [number, window] : run.gathering) needed += window.expected - 1;
    if (needed >= run.clients) throw Error("a client left while the others waited for its request");
    if (--run.clients == 0) {
        run.closed = true;
        return run.thread->submit(job_of(Call::Kind::leave, std::move(received)));
    }
    clients_.erase(received.client);
    send_(received.client, encode_usage({}));
}

void Dispatcher::answer(const std::string& client, std::string_view message) {
    const auto found = clients_.find(client);
    if (found == clients_.end()) return;
    found->second.awaits_answer = false;
    if (!send_(client, message)) end(found->second.run, lost_client);
}

void Dispatcher::deliver(const Completion& done) {
    const Run& run = runs_.at(done.run);
    if (done.failure) end(done.run, *done.failure);
    for (const auto& [client, message] : done.answers) {
        if (!run.failure) answer(client, message);
    }
    if (!done.is_last) return;
    options_.note(fmt::format("run {} has {}, and its states are freed{}", run.number,
                              run.failure ? "failed" : "finished", run.failure ? ": " + *run.failure : ""));
    forget_clients(done.run);
    runs_.erase(done.run);
}

void Dispatcher::keepalive() {
    const std::string message = encode_keepalive();
    std::vector<RunToken> broken;
    for (const auto& [name, client] : clients_) {
        if (!send_(name, message)) broken.push_back(client.run);
    }
    for (const RunToken& token : broken) end(token, lost_client);
}

void Dispatcher::end_all(std::string_view cause) {
    for (const auto& entry : runs_) end(entry.first, cause);
}

void Dispatcher::end(RunToken token, std::string_view cause) {
    Run& run = runs_.at(token);
    if (run.failure) return;
    run.failure = cause;
    run.closed = true;
    run.gathering.clear();
    run.thread->abandon();
    const std::string message = encode_failure(cause);
    for (const auto& [name, client] : clients_) {
        if (client.run == token) send_(name, message);
    }
    forget_clients(token);
}

void Dispatcher::forget_clients(const RunToken& token) {
    std::erase_if(clients_, [&](const auto& entry) { return entry.second.run == token; });
}

}  // namespace herald::qsm
