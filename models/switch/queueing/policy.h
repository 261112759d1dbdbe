#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "herald/support/random.h"

/// How an entanglement switch matches requests with BSMs. The queueing model and the physical switch both decide
/// by this file, and differ in how they learn the lengths of queues.
namespace herald::egs {

enum class Discipline : std::uint8_t {
    slq,  ///< Queues sit at the flows, and a free server takes from the longest that it samples.
    jsq,  ///< Queues sit at the servers, and a request joins the shortest that it samples.
};
inline constexpr std::array<std::string_view, 2> discipline_names{"slq", "jsq"};

inline constexpr std::uint32_t max_servers = 10'000;
inline constexpr std::uint32_t max_choices = 1'000;

/// A queue that was sampled, and the length that it gave.
struct Candidate {
    std::uint32_t queue = 0;
    std::uint32_t length = 0;
};

/// Returns a number below `count`, chosen by the random `bits`, and leaves in `bits` what the choice has not used.
inline std::uint32_t take_one(std::uint64_t& bits, std::uint32_t count) {
    __extension__ using Wide = unsigned __int128;
    const Wide point = Wide{bits} * count;
    bits = static_cast<std::uint64_t>(point);
    return static_cast<std::uint32_t>(point >> 64U);
}

/// Picks queues with replacement. One draw serves two picks, so their chances are off by a share of `queues`² / 2^64.
class Sampling {
  public:
    Sampling(Random& random, std::uint32_t queues) : random_(random), queues_(queues) {}

    /// Returns the queue of pick number `place`. Calls must count `place` up from 0.
    [[gnu::always_inline]] std::uint32_t pick(std::uint32_t place) {
        if (place % 2 == 0) bits_ = random_.bits();
        return take_one(bits_, queues_);
    }

  private:
    Random& random_;
    std::uint32_t queues_;
    std::uint64_t bits_ = 0;
};

/// Returns the length that a flow reports to a server, which is 0 if the flow has no free qubit to start with.
constexpr std::uint32_t offered_length(std::uint32_t waiting, bool has_qubit) { return has_qubit ? waiting : 0; }

/// A scheduling policy that samples `choices` queues. Of equal queues the one sampled first wins, which favours none,
/// since the samples are independent.
struct Policy {
    Discipline discipline = Discipline::slq;
    std::uint32_t choices = 2;
    double backoff_rate = 1;  ///< A server that cannot start tries again after an exponential time of this rate.

    /// Returns the flow to serve, or nothing if the server must back off. `answer(k)` gives the k-th `Candidate`.
    template <class Answer>
    [[nodiscard, gnu::always_inline]] std::optional<std::uint32_t> longest(const Answer& answer) const {
        Candidate best = answer(0);
        for (std::uint32_t k = 1; k < choices; ++k) {
            const Candidate next = answer(k);
            keep(best, next, next.length > best.length);
        }
        return best.length > 0 ? std::optional(best.queue) : std::nullopt;
    }

    /// Returns the server that a new request joins. `length(server)` counts the request in service too.
    template <class Length>
    [[nodiscard, gnu::always_inline]] std::uint32_t shortest(Random& random, std::uint32_t servers,
                                                             const Length& length) const {
        Sampling sampling(random, servers);
        Candidate best{0, UINT32_MAX};
        for (std::uint32_t k = 0; k < choices; ++k) {
            const std::uint32_t server = sampling.pick(k);
            const Candidate next{server, length(server)};
            keep(best, next, next.length < best.length);
        }
        return best.queue;
    }

    /// Returns the policy's name, as in "SLQ(2)".
    [[nodiscard]] std::string title() const {
        return (discipline == Discipline::slq ? "SLQ(" : "JSQ(") + std::to_string(choices) + ")";
    }

  private:
    /// No predictor can guess `better`, so this is done with a mask.
    static void keep(Candidate& best, Candidate next, bool better) {
        const std::uint32_t mask = 0U - static_cast<std::uint32_t>(better);
        best.queue ^= (best.queue ^ next.queue) & mask;
        best.length ^= (best.length ^ next.length) & mask;
    }
};

}  // namespace herald::egs
