#include "herald/gpu_qsm/server/trials.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "herald/gpu_qsm/circuit/encoding.h"
#include "herald/gpu_qsm/engine/state_engine.h"
#include "herald/gpu_qsm/server/session.h"

namespace herald::qsm {
namespace {

enum class TrialRequest : std::uint8_t { define, run };

void write_trial(ByteWriter& out, const Trial& trial) {
    const auto put_count = [&](const auto& items) { out.put(static_cast<std::uint32_t>(items.size())); };
    out.put(static_cast<std::uint8_t>(trial.sampled), trial.parameters);
    out.put_list(trial.pair_uses);
    put_count(trial.channels);
    for (const Trial::Channel& channel : trial.channels) {
        put_count(channel);
        for (const Trial::Operator& pieces : channel) {
            put_count(pieces);
            for (const auto& [parameter, matrix] : pieces) {
                out.put(parameter);
                write_matrix(out, matrix);
            }
        }
    }
    put_count(trial.steps);
    for (const auto& [channel, qubits] : trial.steps) {
        out.put(channel);
        out.put_list(qubits);
    }
}

Trial read_trial(WireReader& in) {
    constexpr std::size_t piece_bytes = 4 * sizeof(Complex);
    const std::size_t left = in.left();
    Trial trial{in.take<std::uint8_t>() != 0, in.take<std::uint32_t>(), in.take_list<Trial::PairUse>(), {}, {}};
    trial.channels.resize(in.take_count(piece_bytes));
    for (Trial::Channel& channel : trial.channels) {
        channel.resize(in.take_count(piece_bytes));
        for (Trial::Operator& pieces : channel) {
            pieces.resize(in.take_count(piece_bytes));
            for (Trial::Summand& piece : pieces) piece = {in.take<std::uint32_t>(), read_matrix(in)};
        }
    }
    trial.steps.resize(in.take_count(3 * sizeof(std::uint32_t)));
    for (Trial::Step& step : trial.steps) step = {in.take<std::uint32_t>(), in.take_list<unsigned>()};
    // Each takes memory to compile, before anything says what the trial needs.
    if (trial.parameters > left - in.left()) throw_malformed("a trial has far more parameters than it uses");
    return trial;
}

/// The inputs or the outputs of a trial's rows.
struct Columns {
    std::size_t row_size;
    std::size_t first;
    std::size_t count;

    static Columns inputs(const Trial& trial) { return {trial.row_size(), 0, trial.inputs()}; }
    static Columns outputs(const Trial& trial) { return {trial.row_size(), trial.inputs(), trial.outputs()}; }

    void write(ByteWriter& out, std::span<const double> rows) const {
        for (std::size_t at = first; at < rows.size(); at += row_size) {
            out.put_bytes({reinterpret_cast<const char*>(&rows[at]), sizeof(double) * count});
        }
    }

    /// They end the message.
    void read(WireReader& in, std::span<double> rows) const {
        for (std::size_t at = first; at < rows.size(); at += row_size) {
            std::memcpy(&rows[at], in.take_bytes(sizeof(double) * count).data(), sizeof(double) * count);
        }
        in.require_end();
    }
};

class RemoteRunner final : public TrialRunner {
  public:
    RemoteRunner(std::span<const CompiledTrial> trials, Session& session) : trials_(trials), session_(session) {}

    void run(std::uint32_t trial, std::span<const std::uint64_t> samples, std::span<double> rows) override {
        const Trial& form = trials_[trial].trial();
        request_.clear();
        request_.put(TrialRequest::run, trial, static_cast<std::uint32_t>(rows.size() / form.row_size()));
        request_.put_list(samples);
        Columns::inputs(form).write(request_, rows);
        WireReader in(session_.ask_of_trials(request_.bytes()));
        read_reply_header(in, 0);
        Columns::outputs(form).read(in, rows);
    }

  private:
    std::span<const CompiledTrial> trials_;
    Session& session_;
    ByteWriter request_;
};

}  // namespace

void define_trials(Session& session, std::span<const CompiledTrial> trials) {
    ByteWriter request;
    request.put(TrialRequest::define, static_cast<std::uint32_t>(trials.size()));
    for (const CompiledTrial& compiled : trials) write_trial(request, compiled.trial());
    session.ask_of_trials(request.bytes());
}

std::unique_ptr<TrialRunner> remote_runner(std::span<const CompiledTrial> trials, Session& session) {
    return std::make_unique<RemoteRunner>(trials, session);
}

std::string TrialService::answer(std::string_view request) {
    const auto require_room = [&](std::size_t besides) {
        const double bytes = std::min(bytes_needed(trials_) + static_cast<double>(besides), 1e19);
        if (bytes > static_cast<double>(most_bytes_)) throw_over_limit(static_cast<std::uint64_t>(bytes), most_bytes_);
    };
    WireReader in(request);
    ByteWriter reply;
    write_reply_header(reply, 0);
    const auto kind = in.take<TrialRequest>();
    if (kind == TrialRequest::define && !workspace_) {
        for (std::size_t left = in.take_count(1); left > 0; --left) {
            trials_.emplace_back(read_trial(in));
            require_room(request.size());
        }
        in.require_end();
        workspace_.emplace(make_backend_());
        return std::string(reply.bytes());
    }

    if (kind != TrialRequest::run) throw_malformed("it is an unknown request, or defines a run's trials again");
    const auto number = in.take<std::uint32_t>();
    if (number >= trials_.size()) throw_malformed("it names a trial that was never defined");
    const Trial& trial = trials_[number].trial();
    const std::size_t tasks = in.take_count(sizeof(double) * trial.inputs());
    const auto samples = in.take_list<std::uint64_t>();
    require_room(request.size() + sizeof(double) * tasks * (trial.row_size() + trial.outputs()));
    std::vector<double> rows(tasks * trial.row_size());
    Columns::inputs(trial).read(in, rows);
    if (!std::ranges::all_of(rows, [](double value) { return std::isfinite(value); })) {
        throw_malformed("a task has a number that is not finite");
    }
    trials_[number].run(*workspace_, samples, rows);
    Columns::outputs(trial).write(reply, rows);
    return std::string(reply.bytes());
}

}  // namespace herald::qsm
