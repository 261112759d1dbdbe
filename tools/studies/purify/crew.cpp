#include "herald/tools/studies/purify/crew.h"

#include <algorithm>
#include <future>

#include "herald/gpu_qsm/backend/cpu_threads.h"
#include "herald/gpu_qsm/server/trials.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/driver/global_link.h"
#include "herald/tools/studies/purify/memory.h"

namespace herald::study {
namespace {

/// Threads share each state of at least this many numbers. With one each, they would only fight for memory.
constexpr std::uint64_t min_shared_state_values = 1U << 22U;
/// A CPU does this much work in about the time that it takes to start a GPU.
constexpr double min_gpu_work = 0x1p32;

/// Throws `Interrupted`, on its own thread alone, in place of a batch that is no longer wanted.
class StoppableRunner final : public qsm::TrialRunner {
  public:
    StoppableRunner(std::unique_ptr<qsm::TrialRunner> runner, std::function<bool()> should_stop)
        : runner_(std::move(runner)), should_stop_(std::move(should_stop)) {}

    void run(std::uint32_t trial, std::span<const std::uint64_t> samples, std::span<double> rows) override {
        if (should_stop_()) throw Interrupted();
        runner_->run(trial, samples, rows);
    }

  private:
    std::unique_ptr<qsm::TrialRunner> runner_;
    std::function<bool()> should_stop_;
};

}  // namespace

Crew::Crew(const Study& study, const CrewOptions& options, std::uint64_t items, Transport& transport)
    : transport_(transport) {
    require_possible(study);
    if (options.server.endpoint.empty()) {
        embed(study, options, items);
    } else {
        connect(study, options);
    }
    if (!options.should_stop) return;
    for (auto& runner : runners_) runner = std::make_unique<StoppableRunner>(std::move(runner), options.should_stop);
}

void Crew::embed(const Study& study, const CrewOptions& options, std::uint64_t items) {
    const qsm::TrialNeeds needs = study.needs();
    // A sampled task has many steps that each wait for the back end, so only large states are worth a GPU.
    const bool worth_a_gpu = needs.work * static_cast<double>(items) >= min_gpu_work &&
                             (needs.state_values == 0 || needs.state_values >= min_shared_state_values);
    const qsm::ChosenBackend chosen = qsm::choose_backend(options.backend, {worth_a_gpu ? 0U : 1U, 0});
    backend_ = chosen.name;

    const bool too_few = needs.state_values != 0 && items < std::uint64_t{transport_.ranks()} * options.threads;
    const bool sharing = too_few || needs.state_values >= min_shared_state_values;
    const std::uint32_t workers = sharing ? 1 : options.threads;
    // A GPU says itself when it is full.
    require_memory(study, needs.bytes * workers, chosen.name == "cpu" ? items : 0, transport_);
    for (std::uint32_t worker = 0; worker < workers; ++worker) {
        const bool threaded = sharing && chosen.name == "cpu";
        runners_.push_back(qsm::embedded_runner(
            study.trials(), threaded ? qsm::make_threaded_cpu_backend(options.threads) : chosen.make()));
    }
}

void Crew::connect(const Study& study, const CrewOptions& options) {
    std::string invitation;
    on_first_rank(transport_, [&] {
        qsm::Session& session =
            sessions_.emplace_back(read_server_address(options.server), qsm::Formalism::density_matrix);
        backend_ = backend_of_server(session, options.backend).name;
        qsm::define_trials(session, study.trials());
        invitation = session.invitation().text();
    });
    share_list(transport_, invitation);
    while (sessions_.size() < options.threads) sessions_.emplace_back(qsm::Invitation::parse(invitation));
    for (qsm::Session& session : sessions_) runners_.push_back(qsm::remote_runner(study.trials(), session));
}

void Crew::run(std::uint64_t count, std::uint64_t at_once, const Work& work,
               const std::function<void(ByteReader&)>& take, const std::function<void(std::uint64_t)>& advance) {
    const std::uint64_t workers = transport_.ranks() * runners_.size();
    std::vector<Bytes> outputs(runners_.size());
    const auto take_all = [&](const Bytes& output) {
        for (ByteReader reader(output); !reader.done();) take(reader);
    };
    for (std::uint64_t done = 0; done < count;) {
        const std::uint64_t piece = std::min(at_once, (count - done + workers - 1) / workers);
        // Whether the piece was finished.
        const auto work_on = [&](std::size_t thread) {
            const std::uint64_t begin = done + (transport_.rank() * runners_.size() + thread) * piece;
            outputs[thread].clear();
            try {
                if (begin < count) work(*runners_[thread], begin, std::min(count, begin + piece), outputs[thread]);
            } catch (const Interrupted&) {
                return false;
            }
            return true;
        };
        std::vector<std::future<bool>> others;
        for (std::size_t thread = 1; thread < runners_.size(); ++thread)
            others.push_back(std::async(std::launch::async, work_on, thread));
        bool whole = work_on(0);
        // Rank 0's own outputs come first, so it takes each as soon as it is ready, and copies none.
        Bytes shared;
        for (std::size_t thread = 0; thread < runners_.size(); ++thread) {
            if (thread > 0) whole = others[thread - 1].get() && whole;
            if (!whole) continue;
            if (transport_.rank() == 0) {
                take_all(outputs[thread]);
            } else {
                put_raw(shared, outputs[thread].data(), outputs[thread].size());
            }
        }
        shared.push_back(static_cast<std::byte>(whole));
        for (Bytes& output : transport_.gather(shared)) {
            const bool rank_is_whole = output.back() != std::byte{0};
            output.pop_back();
            if (whole) take_all(output);
            whole = whole && rank_is_whole;
        }
        Bytes verdict{static_cast<std::byte>(whole)};
        transport_.broadcast(verdict);
        if (verdict[0] == std::byte{0}) throw Interrupted();
        done = std::min(count, done + workers * piece);
        if (transport_.rank() == 0) advance(done);
    }
}

void Crew::dismiss() {
    for (qsm::Session& session : sessions_) session.leave();
}

}  // namespace herald::study
