#include "herald/tools/studies/sweep/doubts.h"

#include <array>
#include <cctype>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "herald/support/wording.h"

namespace herald::sweep {
namespace {

/// The runs that have one kind of doubt.
struct DoubtKind {
    std::string_view example;
    std::uint64_t first_run = 0;
    std::uint64_t last_run = 0;
    std::uint64_t runs = 1;
};

/// Returns the words of a doubt outside its quotes, without those that change with its numbers.
std::string wording_of(std::string_view doubt) {
    // As they are after a final s has gone.
    constexpr auto varying = std::to_array<std::string_view>({"", "m", "u", "n", "p", "e", "wa", "were", "ha", "have"});
    std::string words;
    std::string word;
    bool quoted = false;
    for (const char character : std::string(doubt) + ' ') {
        if (character == '"') quoted = !quoted;
        if (!quoted && std::isalpha(static_cast<unsigned char>(character)) != 0) {
            word += character;
            continue;
        }
        if (word.ends_with('s')) word.pop_back();
        if (std::ranges::count(varying, word) == 0) words += word + ' ';
        word.clear();
    }
    return words;
}

std::vector<DoubtKind> kinds_of_doubt(const OutcomeTable& outcomes) {
    std::vector<DoubtKind> kinds;
    std::map<std::string, std::size_t> places;
    for (std::uint64_t run = 0; run < outcomes.grid().runs(); ++run) {
        if (!is_doubted(outcomes[run])) continue;
        for (const std::string_view doubt : remark_lines(outcomes[run])) {
            const auto [place, is_new] = places.emplace(wording_of(doubt), kinds.size());
            DoubtKind& kind = is_new ? kinds.emplace_back(DoubtKind{doubt, run, run}) : kinds[place->second];
            if (std::exchange(kind.last_run, run) != run) ++kind.runs;
        }
    }
    std::ranges::stable_sort(kinds, std::greater(), &DoubtKind::runs);
    return kinds;
}

}  // namespace

std::vector<std::string_view> remark_lines(const Outcome& run) {
    std::vector<std::string_view> lines;
    for (std::string_view rest = run.remark; !rest.empty();) {
        rest.remove_prefix(std::min(lines.emplace_back(rest.substr(0, rest.find('\n'))).size() + 1, rest.size()));
    }
    return lines;
}

std::vector<std::string> folded_doubts(const OutcomeTable& outcomes) {
    constexpr std::size_t most_kinds = 10;
    const Grid& grid = outcomes.grid();
    const std::vector<DoubtKind> kinds = kinds_of_doubt(outcomes);
    std::vector<std::string> lines;
    for (const DoubtKind& kind : std::span(kinds).first(std::min(kinds.size(), most_kinds))) {
        lines.push_back(fmt::format("the estimates include {} in doubt{}, first at {}, seed {}: {}",
                                    counted(kind.runs, "run"), kinds.size() > 1 ? " for this kind of reason" : "",
                                    grid.describe(grid.point_of(kind.first_run)), grid.seed_of(kind.first_run),
                                    kind.example));
    }
    if (kinds.size() > most_kinds) {
        lines.push_back(fmt::format(R"(the column "remark" of the runs has {} of doubt)",
                                    counted(kinds.size() - most_kinds, "more kind")));
    }
    return lines;
}

}  // namespace herald::sweep
