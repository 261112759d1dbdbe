#include "herald/tools/studies/purify/trial_workers.h"

#include <algorithm>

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
    StoppableRunner(qsm::TrialRunner& runner, const StopCheck& should_stop)
        : runner_(runner), should_stop_(should_stop) {}

    void run(std::uint32_t trial, std::span<const std::uint64_t> samples, std::span<double> rows) override {
        if (should_stop_()) throw Interrupted();
        runner_.run(trial, samples, rows);
    }

  private:
    qsm::TrialRunner& runner_;
    const StopCheck& should_stop_;
};

}  // namespace

TrialWorkers::TrialWorkers(const Study& study, const WorkerOptions& options, std::uint64_t items, Transport& transport)
    : transport_(transport), should_stop_(options.should_stop) {
    require_possible(study);
    if (options.server.endpoint.empty()) {
        embed(study, options, items);
    } else {
        connect(study, options);
    }
}

void TrialWorkers::embed(const Study& study, const WorkerOptions& options, std::uint64_t items) {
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

void TrialWorkers::connect(const Study& study, const WorkerOptions& options) {
    std::string connection_info;
    on_first_rank(transport_, [&] {
        qsm::Session& session =
            sessions_.emplace_back(read_server_address(options.server), qsm::Formalism::density_matrix);
        backend_ = backend_of_server(session, options.backend).name;
        qsm::define_trials(session, study.trials());
        connection_info = session.connection_info().text();
    });
    share_list(transport_, connection_info);
    while (sessions_.size() < options.threads) sessions_.emplace_back(qsm::ConnectionInfo::parse(connection_info));
    for (qsm::Session& session : sessions_) runners_.push_back(qsm::remote_runner(study.trials(), session));
}

void TrialWorkers::run(std::uint64_t count, std::uint64_t at_once, const Work& work, const Take& take) {
    // The items that are too few to give each worker `at_once` of them are shared out evenly, in the last jobs.
    const std::uint64_t workers = transport_.ranks() * runners_.size();
    const std::uint64_t full_jobs = count / (workers * at_once) * workers;
    const std::uint64_t rest = count - full_jobs * at_once;
    const std::uint64_t last_size = std::max<std::uint64_t>(1, (rest + workers - 1) / workers);
    const auto first_item = [&](std::uint64_t job) {
        return job < full_jobs ? job * at_once : std::min(count, count - rest + (job - full_jobs) * last_size);
    };

    Jobs jobs{.count = full_jobs + (rest + last_size - 1) / last_size,
              .threads = static_cast<std::uint32_t>(runners_.size()),
              .in_order = true,
              .should_stop = should_stop_};
    jobs.work = [&](std::uint64_t job, std::uint32_t thread, const StopCheck& stopped) -> std::optional<Bytes> {
        StoppableRunner runner(*runners_[thread], stopped);
        try {
            return work(runner, first_item(job), first_item(job + 1));
        } catch (const Interrupted&) {
            return std::nullopt;
        }
    };
    jobs.take = [&](std::uint64_t job, const Bytes& result) { take(ByteReader(result), first_item(job + 1)); };
    if (!run_jobs(jobs, transport_)) throw Interrupted();
}

void TrialWorkers::disconnect() {
    for (qsm::Session& session : sessions_) session.leave();
}

}  // namespace herald::study
