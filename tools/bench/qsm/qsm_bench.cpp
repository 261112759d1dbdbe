#include "herald/tools/bench/qsm/qsm_bench.h"

#include <algorithm>
#include <cmath>
#include <future>

#include <fmt/core.h>

#include "herald/gpu_qsm/server/server.h"
#include "herald/support/diagnostics.h"
#include "herald/tools/bench/qsm/cases.h"
#include "herald/tools/driver/global_link.h"

namespace herald::bench {
namespace {

constexpr std::uint32_t turns = 5;
constexpr double most_state_bytes = 4e9;

/// A server on loopback, and its thread.
class OwnServer {
  public:
    explicit OwnServer(const qsm::ChosenBackend& backend)
        : server_(unlimited(), backend), serving_(std::async(std::launch::async, [this] { server_.serve(); })) {}
    ~OwnServer() { server_.stop(); }

    [[nodiscard]] const std::string& endpoint() const { return server_.endpoint(); }

  private:
    static qsm::ServerOptions unlimited() {
        qsm::ServerOptions options;
        options.endpoint = "tcp://127.0.0.1:*";
        options.run_bytes = ~std::uint64_t{0};
        return options;
    }

    qsm::Server server_;
    std::future<void> serving_;
};

/// The cases to measure, each once, and the pairs of them that show an effect.
struct Plan {
    std::vector<Case> cases;
    std::vector<Effect> effects;

    std::size_t add(Case of, Path path, bool memoize = true) {
        of.path = path;
        of.memoize = memoize;
        if (path == Path::local) of.clients = 1;
        const auto index = static_cast<std::size_t>(std::ranges::find(cases, of) - cases.begin());
        if (index == cases.size()) cases.push_back(of);
        return index;
    }

    void compare_memoization(const Case& of) {
        effects.push_back({"memoization", add(of, Path::in_process), add(of, Path::in_process, false)});
    }
};

void check_swaps(const Case& of) {
    const unsigned most = qsm::max_state_qubits(of.formalism);
    if (of.qubits % 2 != 0 || of.qubits < 4 || of.qubits > most) {
        throw InputError(fmt::format("--qubits: {} is not an even number from 4 to {}, the limit for {}", of.qubits,
                                     most, name_of(of.formalism)));
    }
    if (of.clients > of.batch) {
        throw InputError(fmt::format("--clients: {} cannot share a --batch of {}", of.clients, of.batch));
    }
    const std::uint32_t bits = of.formalism == qsm::Formalism::density_matrix ? 2 * of.qubits : of.qubits + 1;
    if (const double bytes = std::ldexp(8.0 * of.batch, static_cast<int>(bits)); bytes > most_state_bytes) {
        throw InputError(fmt::format("--batch: {} states of {} qubits need {:.3g} GB, and the limit is {} GB", of.batch,
                                     of.qubits, bytes / 1e9, most_state_bytes / 1e9));
    }
}

Plan plan_swaps(const Case& base, bool sweep) {
    using enum qsm::Formalism;
    check_swaps(base);
    constexpr std::array paths{Path::local, Path::in_process, Path::zeromq};
    const Case single{base.formalism, base.qubits, 1};
    Plan plan;
    for (const Path path : paths) plan.add(base, path);
    if (base.batch > 1) {
        for (const Path path : paths)
            plan.effects.push_back({"batching", plan.add(base, path), plan.add(single, path)});
    }
    plan.effects.push_back({"local offloading", plan.add(base, Path::local), plan.add(base, Path::zeromq)});
    plan.compare_memoization(base);
    if (base.batch > 1) plan.compare_memoization(single);
    if (!sweep) return plan;

    for (const Case& of : std::initializer_list<Case>{{ket_vector, 4, 64},
                                                      {ket_vector, 4, 4096, 2},
                                                      {ket_vector, 4, 4096, 8},
                                                      {ket_vector, 8, 1024},
                                                      {ket_vector, 12, 64},
                                                      {ket_vector, 16, 4},
                                                      {density_matrix, 4, 4096},
                                                      {density_matrix, 8, 64},
                                                      {bell_diagonal, 4, 4096},
                                                      {bell_diagonal, 8, 1024}}) {
        for (const Path path : {Path::in_process, Path::zeromq}) plan.add(of, path);
    }
    return plan;
}

Plan plan_replay(const qsm::Recording& recording) {
    Case of{recording.formalism, 0, 0};
    for (const auto& window : recording.windows) {
        of.clients = std::max(of.clients, static_cast<std::uint32_t>(window.requests.size()));
    }
    Plan plan;
    for (const Path path : {Path::in_process, Path::zeromq}) plan.add(of, path);
    plan.compare_memoization(of);
    return plan;
}

}  // namespace

Figures measure_qsm(const QsmBenchOptions& options) {
    const Source file = options.replay ? read_source(*options.replay) : Source{};
    const qsm::Recording recording = options.replay ? checked_recording(file) : qsm::Recording{};
    const Plan plan = options.replay ? plan_replay(recording) : plan_swaps(options.swaps, options.sweep);

    // With a server elsewhere, the choice is about that one, and this host need have no GPU.
    const bool own = options.server.endpoint.empty();
    Targets targets{qsm::choose_backend(own ? options.backend : qsm::BackendChoice::cpu, {}), options.server};
    Figures figures{{targets.backend.name, targets.backend.reason}, {}, plan.effects};
    std::optional<OwnServer> server;
    if (own) {
        targets.server.endpoint = server.emplace(targets.backend).endpoint();
    } else {
        qsm::Session session(options.server, plan.cases[0].formalism);
        figures.backend = backend_of_server(session, options.backend);
        session.leave();
    }

    std::vector<Timings> timings(plan.cases.size());
    const double seconds = options.time_ms / 1000.0 / turns;
    for (std::uint32_t turn = 0; turn < turns; ++turn) {
        for (std::size_t k = 0; k < timings.size(); ++k) {
            if (options.replay) {
                time_replay(recording, plan.cases[k], targets, seconds, timings[k]);
            } else {
                time_swaps(plan.cases[k], targets, seconds, timings[k]);
            }
        }
    }
    const std::array<std::string, 3> backend_by_path{"cpu", targets.backend.name, figures.backend.name};
    for (std::size_t k = 0; k < timings.size(); ++k) {
        const Case& of = plan.cases[k];
        figures.rows.push_back(timings[k].summarize(of, backend_by_path[static_cast<std::size_t>(of.path)]));
    }
    return figures;
}

}  // namespace herald::bench
