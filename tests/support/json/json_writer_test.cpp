#include "herald/support/json/json_writer.h"

#include <limits>
#include <utility>

#include <gtest/gtest.h>

namespace herald {
namespace {

std::string written_as(JsonLayout layout) {
    std::string text;
    JsonWriter json(text, layout);
    json.begin_object().member("a", std::vector{1, 2}).member("b", std::vector<int>()).member("c", Cell()).end();
    return text;
}

TEST(JsonWriter, HasThreeLayouts) {
    EXPECT_EQ(written_as(JsonLayout::compact), R"({"a":[1,2],"b":[],"c":null})");
    EXPECT_EQ(written_as(JsonLayout::spaced), R"({"a": [1, 2], "b": [], "c": null})");
    EXPECT_EQ(written_as(JsonLayout::indented), "{\n  \"a\": [\n    1,\n    2\n  ],\n  \"b\": [],\n  \"c\": null\n}");
}

TEST(JsonWriter, WritesNumbersThatReadBack) {
    std::string text;
    const double infinity = std::numeric_limits<double>::infinity();
    JsonWriter json(text, JsonLayout::compact);
    json.value(1.0).shortest(1.0).value(0.1).value(infinity).shortest(infinity).value(UINT64_MAX).value(true);
    EXPECT_EQ(text, "1.0,1,0.1,null,null,18446744073709551615,true");
}

TEST(JsonWriter, EscapesWhatWouldDisturbATerminal) {
    std::string text;
    const std::string name = "\"\n\x7F\xC2\x9B\xC3\xA9\xFF";
    JsonWriter(text, JsonLayout::compact).value(name).set_charset(JsonCharset::unicode).value(name);
    EXPECT_EQ(text, "\"\\\"\\n\\u007f\\u009b\\u00e9\\ufffd\",\"\\\"\\n\\u007f\\u009b\xC3\xA9\xEF\xBF\xBD\"");
}

TEST(JsonWriter, StreamsAndJoinsFragments) {
    std::string fragment;
    for (const int number : {2, 3}) JsonWriter(fragment, JsonLayout::spaced).value(number);
    std::string text;
    JsonWriter json(text, JsonLayout::spaced);
    json.begin_list().value(1);
    EXPECT_EQ(std::exchange(text, {}), "[1");
    json.break_line(1).raw(fragment).break_line(0).end();
    EXPECT_EQ(text, ",\n 2, 3\n]");
}

}  // namespace
}  // namespace herald
