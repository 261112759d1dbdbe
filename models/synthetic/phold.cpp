#include "herald/models/synthetic/phold.h"

#include <fmt/core.h>

#include "herald/kernel/context.h"
#include "herald/support/wording.h"

namespace herald::synthetic {
namespace {

struct Hold {
    static constexpr std::uint8_t kind = 0;
};

/// What the nodes of one worker model share.
struct PholdEnvironment {
    PholdSpec spec;
    std::uint64_t remote_bound = static_cast<std::uint64_t>(spec.remote * 0x1p32);
    std::uint64_t beyond_end = 0;
    ExponentialTime hold{spec.mean};
};

class PholdNode final : public Node {
  public:
    explicit PholdNode(PholdEnvironment& environment) : environment_(environment) {}

    void start(Context& context) override {
        for (std::uint32_t event = 0; event < environment_.spec.start_events; ++event)
            schedule(context, context.self());
    }
    [[gnu::always_inline]] void handle(Context& context, const Event& /*event*/) override {
        // A branch here would often be mispredicted, so a mask chooses.
        const std::uint64_t bits = context.random().bits();
        const std::uint32_t self = index_of(context.self());
        const std::uint32_t other =
            index_of(environment_.spec.ring.pick(context.self(), static_cast<std::uint32_t>(bits)));
        const std::uint32_t remote = 0 - static_cast<std::uint32_t>((bits >> 32U) < environment_.remote_bound);
        schedule(context, NodeId{self ^ ((self ^ other) & remote)});
    }
    void handle_all(Context& context, EventList events) override { context.run(*this, events); }
    [[nodiscard]] std::string describe(const Context& /*context*/, const Event& /*event*/) const override {
        return "hold";
    }

  private:
    [[gnu::always_inline]] void schedule(Context& context, NodeId target) {
        const Time time = context.now() + environment_.spec.ring.least_delay + environment_.hold(context.random());
        environment_.beyond_end += time >= environment_.spec.ring.end ? 1 : 0;
        context.send(target, time, Hold{});
    }

    PholdEnvironment& environment_;
};

class alignas(cache_line) PholdWorkerModel final : public WorkerModel {
  public:
    explicit PholdWorkerModel(const PholdSpec& spec) : environment_{spec} {}

    std::unique_ptr<Node> make_node(NodeId /*id*/) override { return std::make_unique<PholdNode>(environment_); }
    [[nodiscard]] Bytes pack() const override {
        Bytes bytes;
        put(bytes, environment_.beyond_end);
        return bytes;
    }

  private:
    PholdEnvironment environment_;
};

class Phold final : public SyntheticModel {
  public:
    explicit Phold(const PholdSpec& spec) : SyntheticModel(spec.ring), spec_(spec) {}

    [[nodiscard]] std::optional<Time> shortest_timeout() const override { return never; }
    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services /*services*/) const override {
        return std::make_unique<PholdWorkerModel>(spec_);
    }

    void collect(std::span<const Bytes> worker_models, const Ending& ending) override {
        if (ending.stopped_at) return;  // Events are counted only as they pass the planned end.
        std::uint64_t pending = 0;
        for (const Bytes& bytes : worker_models) pending += ByteReader(bytes).take<std::uint64_t>();
        if (pending != population()) {
            throw std::logic_error(fmt::format("PHOLD began with {} events and ended with {}", population(), pending));
        }
    }

    [[nodiscard]] std::vector<Table> tables() const override { return {}; }
    [[nodiscard]] std::vector<Total> totals() const override {
        return {{"phold", fmt::format("{} with {} between them, none lost or repeated",
                                      counted(spec_.ring.nodes, "node"), counted(population(), "event"))}};
    }

  private:
    [[nodiscard]] std::uint64_t population() const { return std::uint64_t{spec_.ring.nodes} * spec_.start_events; }

    PholdSpec spec_;
};

}  // namespace

std::unique_ptr<Model> make_phold(const PholdSpec& spec) { return std::make_unique<Phold>(spec); }

}  // namespace herald::synthetic
