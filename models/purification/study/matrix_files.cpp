#include "herald/models/purification/study/matrix_files.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/preparation.h"
#include "herald/support/diagnostics.h"
#include "herald/support/json/parse_json.h"
#include "herald/support/quantity.h"

namespace herald::study {
namespace {

class MatrixFile {
  public:
    MatrixFile(const Source& source, const ExpectedJson& expected) {
        if (source.bytes.find_first_of("[{") == std::string::npos) {
            throw InputError(
                fmt::format("{}: has no matrix in JSON; {}", printable(source.name), expected.description));
        }
        top_ = parse_json(document_, source, expected);
    }
    MatrixFile(const MatrixFile&) = delete;
    MatrixFile& operator=(const MatrixFile&) = delete;

    [[nodiscard]] Json top() const { return top_; }

    [[noreturn]] void fail(Json value, std::string_view cause) const {
        throw InputError(fmt::format("{}: {}", Locator(document_)(value.place()), cause));
    }

    /// Of one of two sizes, which may be equal.
    [[nodiscard]] qsm::Matrix matrix(Json value, std::size_t least, std::size_t most) const {
        const std::size_t size = value.is(JsonKind::list) ? value.size() : 0;
        if (size != least && size != most) {
            fail(value, fmt::format("a matrix here is a list of {}{} rows", least, least == most ? "" : " or 4"));
        }
        qsm::Matrix result(size);
        auto entry = result.entries().begin();
        for (const Json row : value) {
            if (!row.is(JsonKind::list) || row.size() != size) {
                fail(row, fmt::format("a row of this matrix is a list of {} entries", size));
            }
            for (const Json given : row) {
                const std::vector<Json> parts = given.is(JsonKind::list) ? given.children() : std::vector<Json>();
                *entry++ = parts.size() == 2 ? qsm::Complex{real(parts[0]), real(parts[1])} : real(given);
            }
        }
        return result;
    }

    [[nodiscard]] std::vector<qsm::Matrix> channel(Json value, std::size_t most) const {
        if (!value.is(JsonKind::list) || value.size() == 0) fail(value, "a channel is a list of one or more matrices");
        std::vector<qsm::Matrix> operators;
        for (const Json given : value) {
            const std::size_t first = operators.empty() ? 0 : operators[0].dimension();
            operators.push_back(first == 0 ? matrix(given, 2, most) : matrix(given, first, first));
        }
        try {
            qsm::Circuit(2).kraus(operators, operators[0].dimension() == 2 ? std::vector{0U} : std::vector{0U, 1U});
        } catch (const qsm::Error& error) {
            fail(value, error.what());
        }
        return operators;
    }

  private:
    [[nodiscard]] double real(Json value) const {
        const auto decimal = value.is(JsonKind::number) ? parse_decimal(value.text()) : std::nullopt;
        if (!decimal || !std::isfinite(decimal->to_double()))
            fail(value, "an entry is a finite number, or [real, imaginary]");
        return decimal->to_double();
    }

    Document document_;
    Json top_;
};

}  // namespace

qsm::Matrix read_state(const Source& source) {
    const MatrixFile file(source, {JsonKind::list, "a state is a list of 4 rows, as in [[0.5, 0, 0, 0.5], ...]"});
    qsm::Matrix state = file.matrix(file.top(), 4, 4);
    try {
        qsm::Preparation::density(state);
    } catch (const qsm::Error& error) {
        file.fail(file.top(), fmt::format("{}; the tolerance is {}", error.what(), qsm::input_tolerance));
    }
    return state;
}

KrausNoise read_kraus(const Source& source) {
    constexpr std::array<std::string_view, 4> keys{"input", "one_qubit_gate", "two_qubit_gate", "measurement"};
    KrausNoise noise;
    const std::array channels{&noise.input, &noise.one_qubit_gate, &noise.two_qubit_gate, &noise.measurement};
    constexpr std::array<std::size_t, 4> largest{4, 2, 4, 2};

    const MatrixFile file(
        source,
        {JsonKind::object, R"(Kraus operators are given by where they act, as in {"input": [[[1, 0], [0, 1]]]})"});
    const std::string places = fmt::format("{}", fmt::join(keys, ", "));
    if (!file.top().is(JsonKind::object) || file.top().size() == 0) {
        file.fail(file.top(), "the file is an object whose keys say where Kraus operators act: " + places);
    }
    for (const Json member : file.top()) {
        const auto index = static_cast<std::size_t>(std::ranges::find(keys, member.key()) - keys.begin());
        if (index == keys.size()) {
            file.fail(member, fmt::format("{} is not one of {}{}", in_quotes(member.key()), places,
                                          suggestion(member.key(), keys)));
        }
        if (!channels[index]->empty()) file.fail(member, in_quotes(member.key()) + " is given twice");
        *channels[index] = file.channel(member, largest[index]);
    }
    return noise;
}

}  // namespace herald::study
