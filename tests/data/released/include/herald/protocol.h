#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <type_traits>
#include <vector>

/// A repeater protocol of your own: derive from `Protocol`, name it in `HERALD_PLUGIN`, and build a shared library for
/// `herald run --plugin`. There is nothing to link.
///
/// Herald makes pairs on every link of a request's path, and each router's instance decides when to swap them and when
/// to give them up. Herald sends the news of that, corrects, purifies and delivers. An instance that keeps its state in
/// itself, and draws only from `Router::random`, gives one answer on any number of threads and ranks.
namespace herald::protocol {

/// An instant or a duration. Whole numbers of any `std::chrono` unit convert to it.
using Time = std::chrono::duration<std::int64_t, std::pico>;

/// A direction along the path, named after the end that lies that way.
enum class Side : std::int32_t { initiator, responder };

constexpr Side opposite(Side side) { return side == Side::initiator ? Side::responder : Side::initiator; }

/// Names one router's half of a pair, and stays the same while swaps elsewhere extend it. No name is used twice.
enum class Pair : std::uint64_t { none };

/// Why a pair has gone.
enum class Fate : std::int32_t {
    expired,  ///< The first of the memories behind it has reached its cut-off.
    broken,   ///< Another router has discarded its half, or failed to swap it.
    complete  ///< It joins the two ends, and Herald has taken it to purify or deliver.
};

/// What a timer or a message carries. The protocol gives the members their meaning.
struct Note {
    std::int64_t kind = 0;
    Pair pair = Pair::none;
    Time time{};
    std::array<double, 4> values{};
};

/// A value that a scenario may give under `protocols.NAME`. `T` is `double`, `int` or `Time`, and the last two are
/// never negative. Both bounds are included. A name is made of ASCII letters, digits and underscores.
template <class T>
struct Parameter {
    static_assert(std::is_same_v<T, double> || std::is_same_v<T, int> || std::is_same_v<T, Time>);

    const char* name;
    T default_value;
    T low;
    T high;
};

/// What passes between Herald and a plugin, and is not for a protocol's own use. It is plain data, so the two need not
/// share a compiler. A later version only appends members and enumerators, and goes on loading the earlier ones.
namespace binary {

inline constexpr std::uint32_t version = 1;

enum class Type : std::int32_t { number, count, time };

/// A number, or else a count or picoseconds.
struct Value {
    double number = 0;
    std::int64_t whole = 0;
};

struct Setting {
    const char* name;
    Type type;
    Value default_value, low, high;
};

struct Facts {
    Side side;
    std::int32_t partner;
    Pair other_half;
    std::int64_t since, born, expiry;
};

struct Host;

/// None of these throws. One that cannot be carried out sets `Host::failed`.
struct Calls {
    void (*fail)(Host*, const char* cause);
    const Value* (*parameter)(Host*, const char* name, Type);
    const Pair* (*pairs)(Host*, Side, std::size_t* count);
    bool (*holds)(Host*, Pair);
    const Facts* (*facts)(Host*, Pair);
    double (*fidelity)(Host*, Pair);
    bool (*swap)(Host*, Pair, Pair);
    void (*discard)(Host*, Pair);
    void (*set_timer)(Host*, std::int64_t delay, const Note*);
    void (*send)(Host*, std::int32_t position, const Note*);
    std::int64_t (*delay)(Host*, std::int32_t position);
    double (*random)(Host*);
};

struct Host {
    const Calls* calls;
    bool failed;
    std::int32_t position, links, memories;
    double target_fidelity;
    std::int64_t now, end_time;
};

struct Event {
    enum class Kind : std::int32_t { start, pair, extended, gone, timer, message };

    Kind kind;
    Pair pair = Pair::none;
    Fate fate{};
    std::int32_t from = 0;
    const Note* note = nullptr;
};

struct Declaration {
    const char* name;
    const Setting* const* settings;
    std::size_t setting_count;
    void* (*create)(Host*);
    void (*handle)(void* instance, Host*, const Event*);
    void (*destroy)(void* instance);
};

struct Loader {
    void (*fail)(Loader*, const char* cause);
    void (*add)(Loader*, const Declaration*);
};

/// A plugin's one symbol, `herald_plugin`. It returns its `version`, and declares its protocols unless given null.
using Entry = std::uint32_t (*)(Loader*);

/// Leaves a handler after a call that has failed.
struct Unwind : std::exception {};

template <class T>
constexpr Type type_of() {
    return std::is_same_v<T, double> ? Type::number : std::is_same_v<T, int> ? Type::count : Type::time;
}

constexpr Value value_of(double number) { return {number, 0}; }
constexpr Value value_of(int count) { return {0, count}; }
constexpr Value value_of(Time time) { return {0, time.count()}; }

template <class Action, class Fail>
void without_throwing(const Action& action, const Fail& fail) noexcept {
    try {
        action();
    } catch (const std::exception& error) {
        fail(error.what());
    } catch (...) {
        fail("it threw something that is not a std::exception");
    }
}

}  // namespace binary

/// One router, as it serves one request. It is valid until the handler that was given it returns.
///
/// A call that breaks its contract, such as one that names a pair which the router does not hold, ends the run with an
/// error, as does an exception that leaves a handler. No call runs a handler.
class Router {
  public:
    explicit Router(binary::Host& host) : host_(host) {}
    Router(const Router&) = delete;
    Router& operator=(const Router&) = delete;

    // The request.

    /// On the path, from 0 at the initiator to `links()` at the responder.
    [[nodiscard]] int position() const { return host_.position; }
    [[nodiscard]] int links() const { return host_.links; }
    [[nodiscard]] bool is_end() const { return position() == 0 || position() == links(); }
    /// On each side of this router that has a link.
    [[nodiscard]] int memories() const { return host_.memories; }
    [[nodiscard]] double target_fidelity() const { return host_.target_fidelity; }
    [[nodiscard]] Time now() const { return Time(host_.now); }
    [[nodiscard]] Time end_time() const { return Time(host_.end_time); }

    /// The scenario's value, or else the default. The parameter must have been given to `Registry::add`.
    template <class T>
    [[nodiscard]] T get(const Parameter<T>& parameter) const {
        const binary::Value& value = *call(host_.calls->parameter, parameter.name, binary::type_of<T>());
        if constexpr (std::is_same_v<T, double>) {
            return value.number;
        } else {
            return static_cast<T>(value.whole);
        }
    }

    // The pairs, as far as the news that has reached this router tells.

    [[nodiscard]] bool holds(Pair pair) const { return call(host_.calls->holds, pair); }

    /// In the order in which they came.
    [[nodiscard]] std::vector<Pair> pairs(Side side) const {
        std::size_t count = 0;
        const Pair* first = call(host_.calls->pairs, side, &count);
        return {first, first + count};
    }

    /// The first of `pairs(side)`, without the copy.
    [[nodiscard]] std::optional<Pair> oldest(Side side) const {
        std::size_t count = 0;
        const Pair* first = call(host_.calls->pairs, side, &count);
        return count == 0 ? std::nullopt : std::optional(*first);
    }

    [[nodiscard]] Side side(Pair pair) const { return facts(pair).side; }
    /// The position of the router that has the other half.
    [[nodiscard]] int partner(Pair pair) const { return facts(pair).partner; }
    /// The partner's name for the pair, to put in a message.
    [[nodiscard]] Pair other_half(Pair pair) const { return facts(pair).other_half; }
    /// The links from here to the partner.
    [[nodiscard]] int span(Pair pair) const {
        const int ahead = partner(pair) - position();
        return ahead < 0 ? -ahead : ahead;
    }
    /// The time since `on_pair`.
    [[nodiscard]] Time held_for(Pair pair) const { return now() - Time(facts(pair).since); }
    /// The time since the oldest of the link pairs behind it was first given to `on_pair`, at either of its routers.
    [[nodiscard]] Time age(Pair pair) const { return now() - Time(facts(pair).born); }
    /// When the memories' own cut-off takes it. Nothing if that is not before the request or the run ends.
    [[nodiscard]] std::optional<Time> expiry(Pair pair) const {
        const std::int64_t instant = facts(pair).expiry;
        return instant < 0 ? std::nullopt : std::optional(Time(instant));
    }
    /// The estimate as of now. It knows of decoherence under the `bell_diagonal` formalism alone.
    [[nodiscard]] double fidelity(Pair pair) const { return call(host_.calls->fidelity, pair); }

    // Actions. To keep a pair, do nothing.

    /// Joins two pairs of opposite sides at once, and tells both partners. Returns whether the swap succeeded; either
    /// way both pairs are gone from here.
    // NOLINTNEXTLINE(bugprone-exception-escape): this swaps entanglement, not objects.
    bool swap(Pair one, Pair other) { return call(host_.calls->swap, one, other); }

    /// Frees the pair's memory, and tells the partner.
    void discard(Pair pair) { call(host_.calls->discard, pair); }

    /// Has `on_timer` called after `delay`, which is not negative; zero is taken as 1 ps. It cannot be cancelled.
    void set_timer(Time delay, const Note& note = {}) { call(host_.calls->set_timer, delay.count(), &note); }

    /// Has `on_message` called at another router of the path, after `delay_to(position)`.
    void send(int position, const Note& note) { call(host_.calls->send, position, &note); }
    [[nodiscard]] Time delay_to(int position) const { return Time(call(host_.calls->delay, position)); }

    /// Uniform in [0, 1), from this router's own stream.
    double random() { return call(host_.calls->random); }

  private:
    template <class Result, class... Parameters, class... Arguments>
    Result call(Result (*function)(binary::Host*, Parameters...), Arguments... arguments) const {
        if constexpr (std::is_void_v<Result>) {
            function(&host_, arguments...);
            if (host_.failed) throw binary::Unwind{};
        } else {
            const Result result = function(&host_, arguments...);
            if (host_.failed) throw binary::Unwind{};
            return result;
        }
    }

    [[nodiscard]] const binary::Facts& facts(Pair pair) const { return *call(host_.calls->facts, pair); }

    binary::Host& host_;
};

/// Each router of a request's path, the two ends too, makes an instance when the request starts, and destroys it when
/// the request ends. Timers and messages that would come after that are dropped. Instances run on several threads at
/// once, so they must share nothing that changes.
class Protocol {
  public:
    virtual ~Protocol() = default;

    virtual void on_start(Router& /*router*/) {}
    /// A link has made a pair. On a path of one link there is nothing to decide, and this is never called.
    virtual void on_pair(Router& /*router*/, Pair /*pair*/) {}
    /// News of a swap elsewhere has come, and the pair has a new partner or a new estimate.
    virtual void on_extended(Router& /*router*/, Pair /*pair*/) {}
    /// The router no longer holds the pair, for another reason than its own `swap` or `discard`.
    virtual void on_gone(Router& /*router*/, Pair /*pair*/, Fate /*fate*/) {}
    virtual void on_timer(Router& /*router*/, const Note& /*note*/) {}
    virtual void on_message(Router& /*router*/, int /*from*/, const Note& /*note*/) {}
};

/// Takes a plugin's protocols, in the body of `HERALD_PLUGIN`.
class Registry {
  public:
    explicit Registry(binary::Loader& loader) : loader_(loader) {}

    /// Lets a scenario choose `P`, which has a default constructor, by `name`, and give it these parameters.
    template <class P, class... T>
    void add(const char* name, const Parameter<T>&... parameters) {
        static_assert(std::is_base_of_v<Protocol, P>, "a protocol derives from herald::protocol::Protocol");
        const std::array<binary::Setting, sizeof...(T)> settings{
            binary::Setting{parameters.name, binary::type_of<T>(), binary::value_of(parameters.default_value),
                            binary::value_of(parameters.low), binary::value_of(parameters.high)}...};
        std::vector<const binary::Setting*> list;
        list.reserve(settings.size());
        for (const binary::Setting& setting : settings) list.push_back(&setting);
        const binary::Declaration declaration{name, list.data(), list.size(), create<P>, handle, destroy};
        loader_.add(&loader_, &declaration);
    }

    /// The work of an `binary::Entry`.
    static std::uint32_t enter(binary::Loader* loader, void (*declare)(Registry&)) noexcept {
        if (loader == nullptr) return binary::version;
        Registry registry(*loader);
        binary::without_throwing([&] { declare(registry); }, [&](const char* cause) { loader->fail(loader, cause); });
        return binary::version;
    }

  private:
    template <class P>
    static void* create(binary::Host* host) noexcept {
        Protocol* instance = nullptr;
        // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): it is caught.
        binary::without_throwing([&] { instance = new P(); },
                                 [&](const char* cause) { host->calls->fail(host, cause); });
        return instance;
    }

    static void handle(void* instance, binary::Host* host, const binary::Event* event) noexcept {
        Router router(*host);
        binary::without_throwing([&] { dispatch(*static_cast<Protocol*>(instance), router, *event); },
                                 [&](const char* cause) { host->calls->fail(host, cause); });
    }

    static void destroy(void* instance) noexcept { delete static_cast<Protocol*>(instance); }

    static void dispatch(Protocol& protocol, Router& router, const binary::Event& event) {
        switch (event.kind) {
            case binary::Event::Kind::start:
                return protocol.on_start(router);
            case binary::Event::Kind::pair:
                return protocol.on_pair(router, event.pair);
            case binary::Event::Kind::extended:
                return protocol.on_extended(router, event.pair);
            case binary::Event::Kind::gone:
                return protocol.on_gone(router, event.pair, event.fate);
            case binary::Event::Kind::timer:
                return protocol.on_timer(router, *event.note);
            case binary::Event::Kind::message:
                return protocol.on_message(router, event.from, *event.note);
        }
    }

    binary::Loader& loader_;
};

}  // namespace herald::protocol

/// Stands once in a plugin, outside any namespace:
///
///     HERALD_PLUGIN(registry) { registry.add<Cutoff>("cutoff", limit); }
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name.
#define HERALD_PLUGIN(registry)                                                       \
    static void herald_declare_protocols(::herald::protocol::Registry&);              \
    extern "C" __attribute__((visibility("default"))) std::uint32_t herald_plugin(    \
        ::herald::protocol::binary::Loader* loader) {                                 \
        return ::herald::protocol::Registry::enter(loader, herald_declare_protocols); \
    }                                                                                 \
    static void herald_declare_protocols(::herald::protocol::Registry& registry)
// NOLINTEND(bugprone-macro-parentheses)
