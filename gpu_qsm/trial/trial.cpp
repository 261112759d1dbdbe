#include "herald/gpu_qsm/trial/trial.h"

#include <algorithm>
#include <cmath>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {
namespace {

void require_of_trial(bool holds, const char* fault) {
    if (!holds) throw Error(std::string("a trial ") + fault);
}

void check_channel(const Trial::Channel& channel, std::uint32_t parameters) {
    require_of_trial(!channel.empty() && !channel[0].empty(), "has an empty channel");
    require_of_trial(channel.size() <= max_kraus_operators, "has a channel of too many operators");
    const std::size_t dimension = channel[0][0].matrix.dimension();
    require_of_trial(dimension == 2 || dimension == 4, "has a channel that is not on one or two qubits");
    const auto finite = [](Complex entry) { return std::isfinite(std::norm(entry)); };
    for (const Trial::Operator& pieces : channel) {
        // A matrix on two qubits has 32 real numbers.
        require_of_trial(!pieces.empty() && pieces.size() <= 32, "has an operator of no or too many pieces");
        for (const auto& [parameter, matrix] : pieces) {
            require_of_trial(parameter < parameters || parameter == Trial::Summand::constant, "names no parameter");
            require_of_trial(matrix.dimension() == dimension, "has a channel whose matrices differ in size");
            require_of_trial(std::ranges::all_of(matrix.entries(), finite), "has a matrix that is not finite");
        }
    }
}

}  // namespace

bool Trial::returns_pair() const { return std::ranges::find(pair_uses, PairUse::returned) != pair_uses.end(); }

std::size_t Trial::outputs() const {
    return returns_pair() ? pair_numbers : 2 + static_cast<std::size_t>(std::ranges::count(pair_uses, PairUse::rated));
}

void Trial::check() const {
    require_of_trial(!pair_uses.empty() && pair_uses.size() <= max_pairs, "has no or too many pairs");
    require_of_trial(parameters <= 1U << 24U, "has too many parameters");
    require_of_trial(std::ranges::max(pair_uses) <= PairUse::returned, "has an unknown fate for a pair");
    require_of_trial(!returns_pair() || std::ranges::count(pair_uses, PairUse::checked) + 1 == std::ssize(pair_uses),
                     "returns a pair and keeps another");
    for (const Channel& channel : channels) check_channel(channel, parameters);
    for (const auto& [channel, qubits] : steps) {
        require_of_trial(channel < channels.size(), "names no channel");
        require_of_trial(2 * qubits.size() == channels[channel][0][0].matrix.dimension(),
                         "gives a channel the wrong number of qubits");
        require_of_trial(std::ranges::max(qubits) < 2 * pair_uses.size(), "names no qubit");
        require_of_trial(qubits.size() == 1 || qubits[0] != qubits[1], "names a qubit twice");
    }
}

}  // namespace herald::qsm
