#include "herald/support/json/parse_json.h"

#include <random>

#include <nlohmann/json.hpp>

#include "herald/support/quantity.h"
#include "herald/tests/harness/input.h"

namespace herald::test::input {
namespace {

using Oracle = nlohmann::json;

bool same_value(Json value, const Oracle& expected) {
    switch (value.kind()) {
        case JsonKind::null:
            return expected.is_null();
        case JsonKind::boolean:
            return expected == (value.text() == "true");
        case JsonKind::number:
            return expected.is_number() && parse_decimal(value.text()).value().to_double() == expected.get<double>();
        case JsonKind::string:
            return expected == std::string(value.text());
        default:
            break;
    }
    const bool is_object = value.is(JsonKind::object);
    if (!(is_object ? expected.is_object() : expected.is_array()) || value.size() != expected.size()) return false;
    std::size_t index = 0;
    for (const Json child : value) {
        if (!same_value(child, is_object ? expected.at(std::string(child.key())) : expected.at(index++))) return false;
    }
    return true;
}

/// Whatever another parser accepts, this one reads alike; whatever it accepts beyond that is a documented leniency.
TEST(Parser, AgreesWithAnotherOnDamagedText) {
    const std::string sound = R"({"a": [{"k": 1, "kk": -2.50e-3}, {"k": 123456789.12345679, "kk": 10.0}, {"k\"": []}],
            "t\u00e9\n": "\ud83d\ude00 \\ \/ é北", /* c */ "n": [null, true, false, {}, "", 0.001] // d
})";
    constexpr std::string_view alphabet = "{}[]\",:\\/*-.e019dku \n\t\xC3\xFF";
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
    int compared = 0;
    int refused = 0;
    for (int trial = 0; trial < 3000; ++trial) {
        Source file{"f", sound};
        file.bytes.replace(random() % sound.size(), random() % 3, random() % 2, alphabet[random() % alphabet.size()]);
        const Oracle expected = Oracle::parse(file.bytes, nullptr, false, true);
        Document document;
        try {
            const Json top = parse_json(document, file, {});
            if (expected.is_discarded() || !document.repeated_keys.empty()) continue;
            ASSERT_TRUE(same_value(top, expected)) << file.bytes;
            ++compared;
        } catch (const InputError& error) {
            ASSERT_TRUE(expected.is_discarded()) << file.bytes << error.what();
            ++refused;
        }
    }
    EXPECT_GT(compared, 800);
    EXPECT_GT(refused, 1000);
}

TEST(Parser, RefusesEveryTextThatIsCutShort) {
    const std::string whole = R"({"a": [1.5, "x\u00e9\\", {"a":         true}], /* c */ "é": null})";
    for (std::size_t size = 0; size < whole.size(); ++size) {
        Document document;
        const Source file{"f", whole.substr(0, size)};
        EXPECT_THROW(parse_json(document, file, {}), InputError) << file.bytes;
    }
}

TEST(Parser, FindsARepeatedKeyPastAnInnerObjectAndUnderAnEscape) {
    expect_part(errors_in({repeaters, R"({"x": {"k": {"k": 1}, "\u006b": 2}})"}), "2.json:1:23: x.k: the key");
    EXPECT_EQ(errors_in({repeaters, R"({"x": [{"k": {"k": 1}}, {"k": 2}]})"}), "");
}

/// Saved assignments carry the hash, so it must outlast a release.
TEST(Hash, IsThatOfEarlierVersions) {
    EXPECT_EQ(read_texts({repeaters, R"({"x": [0.10, 1e3, 123456789.12345679, -0.0, "\n", true, {"b": null}]})"}).hash,
              "d9c39589f93264c502d6dc2dc5bf7089");
}

}  // namespace
}  // namespace herald::test::input
