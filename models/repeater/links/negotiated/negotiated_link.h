#pragma once

#include <unordered_map>

#include "herald/models/hardware/bsm.h"
#include "herald/models/repeater/links/link_scheme.h"
#include "herald/models/repeater/links/negotiated/skipped_polls.h"
#include "herald/models/repeater/links/negotiated/time_slots.h"

namespace herald::repeater {

/// SeQUeNCe's link: the two routers pair their memories, and agree on the time of each round of the Barrett–Kok or the
/// single-heralded protocol. A station between them measures the photons.
///
///     free or asking --pairing--> paired --time agreed--> emitted --report--> next round, a pair, or free again
///
/// A message is sent only if it arrives while its attempt lasts. Its first field names the receiver's memory.
/// attempts.h defines the functions that every attempt calls.
class NegotiatedLink final : public LinkScheme {
  public:
    /// The router nearer the initiator asks for a memory of the other's group.
    struct Ask {
        static constexpr std::uint8_t kind = 2;
        std::uint32_t group;
        MemoryHandle asker;
        std::uint32_t refusals = 0;  ///< How often it has been refused in a row.

        friend std::string text_of(const Ask& m) { return fmt::format("ask for={}", m.asker.slot()); }
    };

    struct NoMemory {
        static constexpr std::uint8_t kind = 3;
        MemoryHandle memory;
        std::uint32_t refusals;  ///< It is `skipping` once the sender has begun to skip this poll.

        friend std::string text_of(const NoMemory& m) { return fmt::format("no-memory memory={}", m.memory.slot()); }
    };

    struct Offer {
        static constexpr std::uint8_t kind = 4;
        MemoryHandle memory;
        MemoryHandle offered;
        std::uint32_t proposes;  ///< 1 if this is also the first proposal of a leader whose memory has rested.

        friend std::string text_of(const Offer& m) {
            return fmt::format("{} memory={} with={}", m.proposes != 0 ? "offer-and-propose" : "offer", m.memory.slot(),
                               m.offered.slot());
        }
    };

    /// The leader opens a round.
    struct Propose {
        static constexpr std::uint8_t kind = 5;
        MemoryHandle memory;
        Packed<Time> earliest_arrival;  ///< Of a photon from the leader's memory, once that has rested.

        friend std::string text_of(const Propose& m) { return fmt::format("propose memory={}", m.memory.slot()); }
    };

    /// The follower names the time at which both photons are to reach the station.
    struct Accept {
        static constexpr std::uint8_t kind = 6;
        MemoryHandle memory;
        Packed<Time> arrival;

        friend std::string text_of(const Accept& m) {
            return fmt::format("accept memory={} arrival={}", m.memory.slot(), Time(m.arrival).ps);
        }
    };

    /// The station's report, whose `memory` is the word of a `MemoryHandle`.
    struct Report : hardware::Report {
        friend std::string text_of(Report m) {
            m.memory = MemoryHandle(m.memory).slot();
            return hardware::text_of(m);
        }
    };

    /// A router schedules this for the step of a skipped poll that may find a free memory.
    struct ResumePolls {
        static constexpr std::uint8_t kind = 7;

        friend std::string text_of(const ResumePolls& /*m*/) { return "resume-polls"; }
    };

    using Messages = MessageSet<Ask, NoMemory, Offer, Propose, Accept, Report, ResumePolls>;

    explicit NegotiatedLink(MemoryManager& memories) : memories_(memories) {}

    static bool serves(const LinkSpec& /*link*/) { return true; }

    void attach(std::uint32_t group, std::uint32_t link, NodeId self, std::uint32_t peer_group) override;
    void attempt(Context& context, Slot slot) override;
    void detach(std::uint32_t group) override;
    void before(Context& context, const Event& event) override {
        if (skipped_) [[unlikely]] {
            resume_polls(context, event);
        }
    }
    void prefetch(std::size_t events) const override;
    void prefetch_further(std::size_t events) const override;

    void receive(Context& context, Ask ask);
    void receive(Context& context, NoMemory refusal);
    void receive(Context& context, Offer offer);
    void receive(Context& context, Propose proposal);
    void receive(Context& context, Accept answer);
    void receive(Context& context, Report report);
    /// `before` has done the work.
    void receive(Context& /*context*/, ResumePolls /*resume*/) {}

  private:
    static constexpr std::uint32_t skipping = UINT32_MAX;

    /// This router's end of a link, for one memory group. All that a failed attempt needs lies in its first two lines.
    struct alignas(64) LinkEnd {
        Time end;    ///< A copy of the group's.
        Time slack;  ///< A copy of the group's.
        Time delay_to_peer;
        Time photon_delay;
        Time peer_photon_delay;
        Time last_report_delay;  ///< From the photons' arrival until both routers have the report.
        Time lifetime;           ///< From the first photons' arrival until the first of the two memories expires.
        Time rest;
        Time peer_rest;
        double survival = 0;              ///< The chance that emitted light reaches the station.
        TimeSlots* time_slots = nullptr;  ///< The follower alone has these.
        NodeId peer{};
        NodeId station{};
        std::uint32_t peer_group = 0;
        Slot first_free = no_slot;  ///< The router that offers keeps a list of its free memories, oldest first.
        Slot last_free = no_slot;
        bool asks = false;
        bool leads = false;
        Encoding encoding{};
        std::uint8_t refusals_before_skipping = 0;
        std::uint64_t failures = 0;  ///< The attempts that a report has ended.
        std::uint64_t failures_in_dead_time = 0;

        hardware::QubitNamer own_names;
        hardware::QubitNamer peer_names;
        hardware::HeraldedStates states;
        Time peer_report_delay;
        double raw_fidelity = 0;
        std::uint64_t first_rounds_passed = 0;

        [[nodiscard]] Time limit(const Memory& memory) const { return std::min(memory.deadline - slack, end); }

        /// Sends a message to the other router, unless it would arrive at or after `until`.
        template <Message M>
        [[gnu::always_inline]] void tell(Context& context, Time until, const M& message) const {
            const Time arrival = context.now() + delay_to_peer;
            if (arrival < until) context.send(peer, arrival, message);
        }
    };

    Memory* find(MemoryHandle handle, Stage stage);
    void begin(Context& context, LinkEnd& link, Memory& memory, Slot slot);
    static void propose(Context& context, const LinkEnd& link, Memory& memory);
    void schedule_round(Context& context, const LinkEnd& link, Memory& memory, MemoryHandle handle, Time leader_ready);
    void emit(Context& context, const LinkEnd& link, Memory& memory, MemoryHandle handle, Time arrival);
    void skip_poll(Context& context, SkippedPolls::Poll poll, bool step_due);
    void resume_polls(Context& context, const Event& event);
    void schedule_poll(Context& context, std::uint32_t group);
    void make_pair(Context& context, Slot slot, std::uint64_t round);

    MemoryManager& memories_;
    std::vector<LinkEnd> ends_;              ///< By memory group.
    std::unique_ptr<SkippedPolls> skipped_;  ///< Null while there are none.
    /// By link, where this router follows. Few routers of a large network need any, so it is made on demand.
    std::unique_ptr<std::unordered_map<std::uint32_t, TimeSlots>> time_slots_;
};

}  // namespace herald::repeater
