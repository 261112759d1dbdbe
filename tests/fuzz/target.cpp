#include "herald/tests/fuzz/target.h"

#include <algorithm>
#include <array>

#include "herald/support/diagnostics.h"
#include "herald/support/source.h"

namespace herald::fuzz {

std::vector<Target> all_targets() {
    std::vector<Target> targets = wire_targets();
    targets.insert(targets.begin(), {scenario_target(), qasm_target(), graph_target()});
    return targets;
}

std::string sample(const std::string& path) { return read_source(HERALD_SOURCE_DIR "/" + path).bytes; }

std::vector<std::string_view> pieces_of(std::string_view input, std::string_view mark) {
    std::vector<std::string_view> pieces{input.substr(0, input.find(mark))};
    for (input.remove_prefix(pieces.back().size()); !input.empty(); input.remove_prefix(pieces.back().size())) {
        pieces.push_back(input.substr(0, input.find(mark, mark.size())));
    }
    return pieces;
}

void require_printable(std::string_view line) {
    if (printable(line) != line) throw std::logic_error("not safe on a terminal: " + printable(line));
}

bool refused(const std::exception& error) {
    const std::string_view message = error.what();
    if (message.empty()) throw std::logic_error("a refusal gives no cause");
    for (const std::string_view line : pieces_of(message, "\n")) {
        require_printable(line.substr(line.starts_with('\n') ? 1 : 0));
    }
    return false;
}

std::string_view awkward_number(Random& random) {
    static const std::vector<std::string_view> numbers = pieces_of(
        " 0 0 1 1 2 3 -1 -0.0 0.5 0.25 0.999999999999 6.0 255 256 1024 65536 1000000 16777216 4294967295 4294967296 1e9"
        " 1e12 1e15 1e16 1e18 4e18 9223372036854775807 18446744073709551615 1e30 1e308 1e999 1e-4 1e-12 1e-30 5e-324",
        " ");
    return numbers[1 + random.below(numbers.size() - 1)].substr(1);
}

void replace_number(std::string& input, Random& random) {
    const std::size_t start = input.find_first_of("0123456789", random.below(input.size() + 1));
    if (start == std::string::npos) return;
    input.replace(start, input.find_first_not_of("0123456789.", start) - start, awkward_number(random));
}

}  // namespace herald::fuzz
