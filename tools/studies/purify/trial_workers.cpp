#include "herald/tools/studies/purify/trial_workers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include "herald/gpu_qsm/backend/cpu_threads.h"
#include "herald/gpu_qsm/server/trials.h"
#include "herald/kernel/transport.h"
#include "herald/models/purification/study/study.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/driver/global_link.h"

namespace herald::study {
namespace {

/// The number after the word `key`, or with no key the file's first word, if that is a number.
std::optional<double> number_in(const std::filesystem::path& path, std::string_view key = {}) {
    std::ifstream file(path);
    for (std::string word; !key.empty() && file >> word && word != key;) {
    }
    double number = 0;
    return file >> number ? std::optional(number) : std::nullopt;
}

/// What the control groups of this process, and those above them, have left. Cached files can make way.
double room_in_control_groups() {
    double room = forever;
    std::ifstream groups("/proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) {
        const bool unified = line.starts_with("0::");
        if (!unified && line.find(":memory:") == std::string::npos) continue;
        const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
        for (auto group = std::filesystem::path(line.substr(line.find(':', line.find(':') + 1) + 1)).relative_path();;
             group = group.parent_path()) {
            const auto limit = number_in(root / group / (unified ? "memory.max" : "memory.limit_in_bytes"));
            const auto used = number_in(root / group / "memory.stat", unified ? "anon" : "total_rss");
            room = std::min(room, limit.value_or(forever) - used.value_or(0));
            if (group.empty()) break;
        }
    }
    return room;
}

/// In bytes.
struct Room {
    std::array<char, 256> host{};
    double on_host = 0;
    double in_process = forever;
};

Room room_here() {
    Room room;
    gethostname(room.host.data(), room.host.size() - 1);
    room.on_host =
        std::min(1024 * number_in("/proc/meminfo", "MemAvailable:").value_or(forever), room_in_control_groups());
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        room.in_process =
            static_cast<double>(limit.rlim_cur) - 1024 * number_in("/proc/self/status", "VmSize:").value_or(0);
    }
    return room;
}

std::string in_bytes(double bytes) {
    if (std::isinf(bytes)) return "more than 1e308 bytes";
    double size = std::max(bytes, 0.0) / 1e3;
    for (const char* unit : {"kB", "MB", "GB", "TB", "PB"}) {
        if (size < 999.5) return fmt::format("{:.3g} {}", size, unit);
        size /= 1e3;
    }
    return fmt::format("{:.2g} bytes", bytes);
}

std::string memory_needed(const Study& study, double bytes) {
    return fmt::format("{}: {} of {} would need {} of memory", printable(study.setup().protocol.name),
                       study.sampled() ? "kets" : "density matrices", counted(study.needs().live_pairs, "live pair"),
                       in_bytes(bytes));
}

/// Throws `InputError`, with the memory that it would need, for a study whose states are too large for any machine.
void require_possible(const Study& study) {
    if (study.needs().possible) return;
    throw InputError(
        memory_needed(study, study.needs().bytes) +
        (study.sampled()
             ? "; the limit is 14 live pairs"
             : "; --method exact takes 30 bits at most, 4 for each live pair and 1 for each kept pair that is done, "
               "and --method sampled 14 live pairs"));
}

/// Throws `InputError` on all ranks unless each host has room for its busy ranks, of which each needs `bytes`.
/// The ranks below `busy_ranks` are busy.
void require_memory(const Study& study, double bytes, std::uint64_t busy_ranks, Transport& transport) {
    // Reading the system's files would take a tenth of the time of a small study.
    if (bytes < 1e6) return;
    Bytes own;
    put(own, room_here());
    std::vector<Room> rooms;
    for (const Bytes& report : transport.gather(own)) rooms.push_back(ByteReader(report).take<Room>());
    rooms.resize(std::min<std::uint64_t>(rooms.size(), busy_ranks));
    on_first_rank(transport, [&] {
        const std::string_view advice = study.sampled() ? "" : "; --method sampled needs less";
        for (const Room& room : rooms) {
            const auto ranks = std::ranges::count(rooms, room.host, &Room::host);
            if (const double all = bytes * static_cast<double>(ranks); all > room.on_host) {
                throw InputError(fmt::format("{}{}, and {} is available{}", memory_needed(study, all),
                                             ranks > 1 ? fmt::format(" for the {} ranks on one host", ranks) : "",
                                             in_bytes(room.on_host), advice));
            }
            if (bytes > room.in_process) {
                throw InputError(fmt::format("{}, and ulimit -v leaves {}{}", memory_needed(study, bytes),
                                             in_bytes(room.in_process), advice));
            }
        }
    });
}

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
