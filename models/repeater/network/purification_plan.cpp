#include "herald/models/repeater/network/purification_plan.h"

#include <algorithm>
#include <optional>

namespace herald::repeater {
namespace {

purify::Stage with_kept_pair_first(purify::Stage stage) {
    const std::vector<unsigned> measured = purify::measured_pairs(stage);
    std::vector<unsigned> new_number(stage.inputs.size());
    for (unsigned k = 0; k < measured.size(); ++k) new_number[measured[k]] = k + 1;

    const auto inputs = stage.inputs;
    for (std::size_t pair = 0; pair < inputs.size(); ++pair) stage.inputs[new_number[pair]] = inputs[pair];
    for (purify::Operation& operation : stage.operations) {
        for (unsigned& pair : operation.pairs) pair = new_number[pair];
    }
    return stage;
}

/// Sets aside what one run of `step` has already. Returns the step to take towards it, or nothing if that is running.
std::optional<std::uint8_t> due_step(const PurificationPlan& plan, std::uint8_t step, Stock& waiting, Stock& running) {
    const PurificationPlan::Step& wanted = plan.steps()[step];
    for (std::size_t k = 0; k < wanted.pairs(); ++k) {
        const std::uint8_t source = wanted.source(k);
        if (source == raw_pair) continue;
        if (waiting[source] == 0) {
            if (running[source] == 0) return due_step(plan, source, waiting, running);
            --running[source];
            return std::nullopt;
        }
        --waiting[source];
    }
    return step;
}

}  // namespace

PurificationPlan::PurificationPlan() : PurificationPlan(purify::built_in("bbpssw").value()) {}

PurificationPlan::PurificationPlan(const purify::Protocol& protocol) : name_(protocol.name) {
    for (const purify::Stage& given : protocol.stages) {
        const purify::Stage stage = with_kept_pair_first(given);
        const bool twirls =
            std::ranges::count(stage.operations, purify::Operation::Kind::twirl, &purify::Operation::kind) > 0;
        steps_.push_back({stage, purify::BellTransfer(stage), twirls});
    }
}

std::size_t PurificationPlan::widest() const { return std::ranges::max_element(steps_, {}, &Step::pairs)->pairs(); }

std::size_t PurificationPlan::memories_for(std::uint8_t step) const {
    std::size_t most = steps_[step].pairs();
    std::size_t held = 0;
    for (std::size_t k = 0; k < steps_[step].pairs(); ++k) {
        const std::uint8_t source = steps_[step].source(k);
        if (source != raw_pair) most = std::max(most, held++ + memories_for(source));
    }
    return most;
}

std::uint8_t PurificationPlan::next_step(Stock waiting, Stock running) const {
    while (true) {
        if (const auto step = due_step(*this, last_step(), waiting, running)) return *step;
    }
}

}  // namespace herald::repeater
