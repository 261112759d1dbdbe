#include "herald/models/synthetic/phold.h"

#include <fmt/core.h>

#include "herald/kernel/context.h"
#include "herald/models/wording.h"

namespace herald::synthetic {
namespace {

struct Hold {
    static constexpr std::uint8_t kind = 0;
};

class PholdNode final : public Node {
  public:
    PholdNode(const PholdSpec& spec, std::uint64_t& beyond_end) : spec_(spec), beyond_end_(beyond_end) {}

    void start(Context& context) override {
        for (std::uint32_t event = 0; event < spec_.start_events; ++event) schedule(context, context.self());
    }
    [[gnu::always_inline]] void handle(Context& context, const Event& /*event*/) override {
        Random& random = context.random();
        schedule(context, random.chance(spec_.remote) ? spec_.ring.pick(context.self(), random) : context.self());
    }
    void handle_all(Context& context, EventList events) override { context.run(*this, events); }
    [[nodiscard]] std::string describe(const Context& /*context*/, const Event& /*event*/) const override {
        return "hold";
    }

  private:
    [[gnu::always_inline]] void schedule(Context& context, NodeId target) {
        const Time time = context.now() + spec_.ring.least_delay + exponential(spec_.mean, context.random());
        beyond_end_ += time >= spec_.ring.end ? 1 : 0;
        context.send(target, time, Hold{});
    }

    const PholdSpec& spec_;
    std::uint64_t& beyond_end_;
};

class alignas(cache_line) PholdCrew final : public Crew {
  public:
    explicit PholdCrew(const PholdSpec& spec) : spec_(spec) {}

    std::unique_ptr<Node> make_node(NodeId /*id*/) override { return std::make_unique<PholdNode>(spec_, beyond_end_); }
    [[nodiscard]] Bytes pack() const override {
        Bytes bytes;
        put(bytes, beyond_end_);
        return bytes;
    }

  private:
    PholdSpec spec_;
    std::uint64_t beyond_end_ = 0;
};

class Phold final : public SyntheticModel {
  public:
    explicit Phold(const PholdSpec& spec) : SyntheticModel(spec.ring), spec_(spec) {}

    [[nodiscard]] std::optional<Time> shortest_timeout() const override { return never; }
    [[nodiscard]] std::unique_ptr<Crew> make_crew(Crew::Tools /*tools*/) const override {
        return std::make_unique<PholdCrew>(spec_);
    }

    void collect(std::span<const Bytes> crews, std::uint64_t /*live_qubits*/) override {
        std::uint64_t pending = 0;
        for (const Bytes& bytes : crews) pending += ByteReader(bytes).take<std::uint64_t>();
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
