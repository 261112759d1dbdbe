#include "herald/models/synthetic/timeouts.h"

#include "herald/kernel/context.h"

namespace herald::synthetic {
namespace {

enum class Kind : std::uint8_t { wake, request, reply, expire };

template <Kind K>
struct Numbered {
    static constexpr Kind kind = K;
    std::uint32_t number = 0;
    std::uint32_t doomed = 0;  ///< Of a request that will be ignored, and of its timer. The asker does not act on it.
};

struct ControlStatistics {
    std::uint64_t requests = 0;
    std::uint64_t answered = 0;
    std::uint64_t timeouts = 0;
    std::uint64_t false_timeouts = 0;
    __extension__ unsigned __int128 round_trips_ps = 0;
};

class Controller final : public Node {
  public:
    Controller(const TimeoutsSpec& spec, const ExponentialTime& pause, ControlStatistics& statistics)
        : spec_(spec), pause_(pause), statistics_(statistics) {}

    void start(Context& context) override { pause(context); }

    void handle(Context& context, const Event& event) override {
        const auto [number, doomed] = context.read<Numbered<Kind::wake>>(event);
        const auto kind = static_cast<Kind>(event.kind());
        if (kind == Kind::wake) return ask(context);
        if (kind == Kind::request) {
            if (doomed == 0) context.send(context.sender(), arrival(context), Numbered<Kind::reply>{number});
            return;
        }
        if (number != number_) return;
        if (kind == Kind::reply) {
            ++statistics_.answered;
            statistics_.round_trips_ps += (context.now() - asked_).ps;
        } else {
            ++statistics_.timeouts;
            statistics_.false_timeouts += doomed == 0 ? 1 : 0;
        }
        ++number_;
        pause(context);
    }

    [[nodiscard]] std::string describe(const Context& /*context*/, const Event& event) const override {
        return std::array{"wake", "request", "reply", "timer"}[event.kind()];
    }

  private:
    void ask(Context& context) {
        ++statistics_.requests;
        asked_ = context.now();
        const std::uint32_t doomed = context.random().chance(spec_.loss) ? 1 : 0;
        const NodeId server = spec_.ring.pick(context.self(), static_cast<std::uint32_t>(context.random().bits()));
        context.send(server, arrival(context), Numbered<Kind::request>{number_, doomed});
        context.schedule(asked_ + spec_.timeout, Numbered<Kind::expire>{number_, doomed});
    }

    void pause(Context& context) {
        context.schedule(context.now() + picosecond + pause_(context.random()), Numbered<Kind::wake>{});
    }

    Time arrival(Context& context) const {
        const Time jitter{static_cast<std::int64_t>(context.random().below(spec_.jitter.ps + 1))};
        return context.now() + spec_.ring.least_delay + jitter;
    }

    const TimeoutsSpec& spec_;
    const ExponentialTime& pause_;
    ControlStatistics& statistics_;
    std::uint32_t number_ = 0;  ///< Of the request that is out, or of the next.
    Time asked_;
};

class alignas(cache_line) ControlWorkerModel final : public WorkerModel {
  public:
    explicit ControlWorkerModel(const TimeoutsSpec& spec) : spec_(spec) {}

    std::unique_ptr<Node> make_node(NodeId /*id*/) override {
        return std::make_unique<Controller>(spec_, pause_, statistics_);
    }
    [[nodiscard]] Bytes pack() const override {
        Bytes bytes;
        put(bytes, statistics_);
        return bytes;
    }

  private:
    TimeoutsSpec spec_;
    ExponentialTime pause_{spec_.pause};
    ControlStatistics statistics_;
};

class Timeouts final : public SyntheticModel {
  public:
    explicit Timeouts(const TimeoutsSpec& spec) : SyntheticModel(spec.ring), spec_(spec) {}

    [[nodiscard]] std::optional<Time> shortest_timeout() const override { return spec_.timeout; }
    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services /*services*/) const override {
        return std::make_unique<ControlWorkerModel>(spec_);
    }

    void collect(std::span<const Bytes> worker_models, const Ending& /*ending*/) override {
        ControlStatistics sum;
        for (const Bytes& bytes : worker_models) {
            const auto statistics = ByteReader(bytes).take<ControlStatistics>();
            sum.requests += statistics.requests;
            sum.answered += statistics.answered;
            sum.timeouts += statistics.timeouts;
            sum.false_timeouts += statistics.false_timeouts;
            sum.round_trips_ps += statistics.round_trips_ps;
        }
        Cell round_trip;
        if (sum.answered > 0) round_trip = static_cast<std::uint64_t>(sum.round_trips_ps / sum.answered);
        rows_ = {{sum.requests, sum.answered, sum.timeouts, sum.false_timeouts, round_trip}};
    }

    [[nodiscard]] std::vector<Table> tables() const override {
        return {{"timeouts",
                 {{"requests", "requests"},
                  {"answered", "answered"},
                  {"timeouts", "timeouts"},
                  {"false_timeouts", "false timeouts"},
                  {"mean_round_trip_ps", "mean round trip (ps)"}},
                 rows_}};
    }
    [[nodiscard]] std::vector<Total> totals() const override { return {}; }

  private:
    TimeoutsSpec spec_;
    std::vector<std::vector<Cell>> rows_;
};

}  // namespace

std::unique_ptr<Model> make_timeouts(const TimeoutsSpec& spec) { return std::make_unique<Timeouts>(spec); }

}  // namespace herald::synthetic
