#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "herald/models/purification/bell_transfer.h"

namespace herald::repeater {

/// A pair that is below its target and has not been through a step of the round that it waits for. Any other is known
/// by the number of the step that left it.
inline constexpr std::uint8_t raw_pair = 7;

/// Counts of pairs, by the step that left them or `raw_pair`.
using Stock = std::array<std::uint32_t, raw_pair + 1>;

/// A protocol as two routers run it. One round turns raw pairs into one, in steps that each take one exchange of
/// messages. The router nearer the initiator is side a.
class PurificationPlan {
  public:
    static constexpr unsigned max_pairs = purify::BellTransfer::max_pairs;

    struct Step {
        purify::Stage stage;  ///< Renumbered, so that the kept pair is the first.
        purify::BellTransfer transfer;
        bool twirls = false;  ///< Whether it begins with a twirl of every pair.

        [[nodiscard]] std::size_t pairs() const { return stage.inputs.size(); }
        /// The step whose result is this one's pair `k`, or `raw_pair`.
        [[nodiscard]] std::uint8_t source(std::size_t k) const {
            return static_cast<std::uint8_t>(stage.inputs[k].value_or(raw_pair));
        }
    };

    /// BBPSSW.
    PurificationPlan();
    /// Of at most `raw_pair` stages. Each keeps one of 2 to `max_pairs` pairs, and twirls all of them first or none.
    explicit PurificationPlan(const purify::Protocol& protocol);

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
    [[nodiscard]] std::uint8_t last_step() const { return static_cast<std::uint8_t>(steps_.size() - 1); }

    /// The most pairs of one step.
    [[nodiscard]] std::size_t widest() const;
    /// The most pairs that one round holds at a time.
    [[nodiscard]] std::size_t memories() const { return memories_for(last_step()); }

    /// The step that the furthest round is due to take, of those that wait for none of the steps that are `running`.
    /// `waiting` has all its pairs, except perhaps the raw ones. Rounds that are under way come before new ones, and no
    /// step is made before a round needs it, so that unfinished rounds cannot fill the memories between them.
    [[nodiscard]] std::uint8_t next_step(Stock waiting, Stock running) const;

  private:
    [[nodiscard]] std::size_t memories_for(std::uint8_t step) const;

    std::string name_;
    std::vector<Step> steps_;
};

}  // namespace herald::repeater
