#include <algorithm>
#include <array>
#include <random>
#include <set>

#include <unistd.h>

#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/scenario/fields.h"
#include "herald/tests/models/scenario/scenario_support.h"

namespace herald::repeater {
namespace {

using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;
using testing::ThrowsMessage;

template <class Char>
std::string bytes_of(std::basic_string_view<Char> text, bool big_endian) {
    std::string bytes;
    for (const Char unit : text) {
        for (std::size_t i = 0; i < sizeof unit; ++i) {
            bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof unit - 1 - i : i)));
        }
    }
    return bytes;
}

TEST(Format, EveryEncodingGivesTheSameScenario) {
    const std::string utf8 = R"({"nodes": [{"name": "é北😀", "type": "QuantumRouter"}]})";
    const std::u16string_view utf16 = u"\uFEFF{\"nodes\": [{\"name\": \"é北😀\", \"type\": \"QuantumRouter\"}]}";
    const std::u32string_view utf32 = U"\uFEFF{\"nodes\": [{\"name\": \"é北😀\", \"type\": \"QuantumRouter\"}]}";
    const std::string escaped = R"({"nodes": [{"n\u0061me": "\u00e9\u5317\ud83d\ude00", "type": "QuantumRouter"}]})";
    for (const std::string& bytes : {"\xEF\xBB\xBF" + utf8, escaped, bytes_of(utf16, false), bytes_of(utf16, true),
                                     bytes_of(utf16.substr(1), false), bytes_of(utf16.substr(1), true),
                                     bytes_of(utf32, false), bytes_of(utf32, true)}) {
        const Scenario scenario = read({bytes});
        EXPECT_EQ(scenario.network.routers.at(0).name, "é北😀");
        EXPECT_EQ(scenario.hash, read({utf8}).hash);
    }
}

TEST(Format, CommentsAndTrailingCommasAreSkippedButNotInsideText) {
    const Network network = read({"// it's \"first\"\r{ # [\r\n\"nodes\": /* } */ [\xC2\xA0{\"name\": \"a//b#\\\",]\", "
                                  "\"type\": \" quantumrouter \", \"memo_size\": 6.0, /* last */ },\n],}"})
                                .network;
    EXPECT_EQ(network.routers.at(0).name, "a//b#\",]");
    EXPECT_EQ(network.routers.at(0).memories, 6);
}

TEST(Format, FaultsOfSyntaxHaveTheirPlace) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"", "1:1: is empty"},
        {"nodes: []", "1:1: is not a JSON object"},
        {"\n [1]", "2:2: a scenario is a JSON object, not a list"},
        {"{\"é\": 1\r\n \"b\": 2}", "2:2: not valid JSON: a comma, a colon or the quotes of a key are missing"},
        {"{\r\"é\": 1 \"b\": 2}", "2:8: not valid JSON: a comma"},
        {R"({"a": "b": 1, "c": 2})", "1:10: not valid JSON: a comma"},
        {R"({"a": 1, b: 2})", "1:10: not valid JSON: a comma"},
        {R"({"a": [1,, 2]})", "1:10: not valid JSON: expected a number"},
        {R"({"a": True})", "1:7: not valid JSON: expected a number"},
        {R"({"a": 1.2.3})", "1:7: not valid JSON: expected a number"},
        {R"({'a': 1})", "1:2: not valid JSON: text needs straight double quotes"},
        {R"({"a": "C:\data"})", "1:7: not valid JSON: a bad escape"},
        {"{\"a\": \"b\n}", "1:7: not valid JSON: this quote is not closed"},
        {"{\"a\": \"Z\xFCrich\"}", "1:9: this character is not valid Unicode; save the file as UTF-8"},
        {R"({"a": [1})", "1:9: not valid JSON: expected ']', found '}'"},
        {R"({"a": [1)", "1:7: this bracket is never closed"},
        {"{} {}", "1:4: text follows"},
        {"{ /* ", "1:3: this comment is never closed"},
        {std::string(1'000'000, '['), "1:65: nesting is deeper than the limit of 64"},
    };
    for (const auto& [text, message] : cases) EXPECT_THAT(errors_of({text}), StartsWith("1.json:" + message));
}

TEST(Format, RepeatedKeysAreErrors) {
    EXPECT_EQ(errors_of({chain, "{\"defaults\": {\"MemoryArray\": {\"fidelity\": 1,\n\"fidelity\": 0.9}}}"}),
              "2.json:2:1: defaults.MemoryArray.fidelity: the key \"fidelity\" is repeated; keep only one");
}

TEST(Format, DamagedFilesAreReadOrRefusedWithAPlace) {
    constexpr std::string_view alphabet = "{}[]\",:\\/#*-.e019abs \n\xFF";
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
    int refused = 0;
    for (int trial = 0; trial < 2000; ++trial) {
        Texts texts{chain, one_request};
        std::string& text = texts[trial % 2];
        text.replace(random() % text.size(), random() % 3, random() % 2, alphabet[random() % alphabet.size()]);
        const std::string errors = errors_of(texts);
        if (errors.empty()) continue;
        ++refused;
        ASSERT_EQ(errors.substr(1, 6), ".json:") << errors;
    }
    EXPECT_GT(refused, 1000);
}

TEST(Units, TimesAreExact) {
    const std::vector<std::pair<std::string, std::int64_t>> cases{
        {"8.64e16", 86'400'000'000'000'000},
        {"86400000000000001.0", 86'400'000'000'000'001},
        {"3.999999999999999999E+18", 3'999'999'999'999'999'999},
        {"0.000000000000000000000000000000000000000015e45", 15'000},
        {"1000000.49999999999999999999999999999999999999999", 1'000'000},
        {"1000000.5", 1'000'001},
        {"100ms", 100'000'000'000},
        {"1.5 s", 1'500'000'000'000},
        {"7µs", 7'000'000},
        {"0.1min", 6'000'000'000'000},
        {"2h", 7'200'000'000'000'000},
        {"1d", 86'400'000'000'000'000},
        {"86400.000000000001s", 86'400'000'000'000'001},
    };
    for (const auto& [text, ps] : cases) EXPECT_EQ(chain_with({"stop_time=" + text}).stop_time, Time{ps}) << text;
    EXPECT_EQ(read({chain, R"({"stop_time": Infinity})"}).network.stop_time, std::nullopt);
}

TEST(Units, TimesOutOfBoundsAreRefused) {
    for (const std::string text :
         {"4000000000000000001", "1e400", "1e99999999999999999999", "18446744073709551617", "47d"}) {
        EXPECT_THAT(errors_of({chain, one_request}, {"requests.0.end_time=" + text}),
                    HasSubstr("expected a time, 0 to 4e18 ps"))
            << text;
    }
    for (const std::string text : {"-1", "-Infinity", "NaN", "true"}) {
        EXPECT_THAT(errors_of({chain}, {"stop_time=" + text}), HasSubstr("expected a time, 0 to 4e18 ps")) << text;
    }
    EXPECT_THAT(errors_of({chain}, {"stop_time=3km"}), EndsWith("the units are ps, ns, us, ms, s, min, h, d"));
    EXPECT_THAT(errors_of({chain}, {"classical_delay=3h"}), HasSubstr("expected a time, 0 to 1e16 ps"));
}

TEST(Units, NumbersAreTheNearestDouble) {
    std::mt19937_64 random(2);  // NOLINT(bugprone-random-generator-seed)
    for (int trial = 0; trial < 5000; ++trial) {
        const std::string text = std::to_string(random() >> (random() % 64)) + '.' + std::to_string(random() % 1000) +
                                 'e' + std::to_string(static_cast<int>(random() % 60) - 40);
        ASSERT_EQ(parse_decimal(text).value_or(Decimal{}).to_double(), std::stod(text)) << text;
    }
    EXPECT_EQ(chain_with({"qchannels.0.distance=1.1km"}).links[0].arms[1].length, 1100);
}

TEST(Merging, ObjectsMergeTopListsAppendAndOtherValuesAreReplaced) {
    const Network network =
        read({chain,
              R"({"formalism": "bell_diagonal", "nodes": [{"name": "d", "type": "QuantumRouter"}], "defaults":
                  {"MemoryArray": {"fidelity": 0.7, "coherence_time": 1, "decoherence_errors": [1, 0, 0]}}})",
              R"({"formalism": "density_matrix", "defaults": {"MemoryArray": {"decoherence_errors": [0, 0, 1]}}})"})
            .network;
    EXPECT_EQ(network.formalism, qsm::Formalism::density_matrix);
    ASSERT_EQ(network.routers.size(), 4);
    EXPECT_EQ(network.routers[3].name, "d");
    EXPECT_EQ(network.routers[3].memory.fidelity, 0.7);
    EXPECT_THAT(network.routers[3].memory.error_rates, ElementsAre(0, 0, 1));
}

TEST(Merging, AnErrorNamesThePlaceInItsOwnFile) {
    EXPECT_EQ(errors_of({chain, R"({"nodes": [{"name": "d", "type": "QuantumRouter", "memo_size": 2.5}]})"}),
              "2.json:1:51: nodes[0].memo_size: expected a whole number, 0 to 1000000, found 2.5");
}

TEST(Overrides, ReachIntoListsAndMakeWhatIsMissing) {
    const Network network = chain_with(
        {"requests.0.memo_size=7", "requests[0].fidelity=0.5", "nodes.0.template=x=y.z",
         R"(templates["x=y.z"].MemoryArray.efficiency=0.25)", R"(nodes.4={"name": "d"})", "nodes.4.type=QuantumRouter",
         "defaults.SingleAtomBSM.detectors.0.efficiency=0.1", "defaults.SingleAtomBSM.detectors.1={}"});
    EXPECT_EQ(network.requests[0].memories, 7);
    EXPECT_EQ(network.requests[0].fidelity, 0.5);
    EXPECT_EQ(network.routers[0].memory.efficiency, 0.25);
    EXPECT_EQ(network.routers.at(3).name, "d");
    EXPECT_EQ(network.links[1].detectors[0].efficiency, 0.1);
}

TEST(Overrides, ErrorsNameTheFlag) {
    EXPECT_EQ(errors_of({chain}, {"formalism", "nodes.9.seed=1", "nodes.a=1", "classical_delay.x=1", "a..b=1"}),
              "--set formalism: expected PATH=VALUE, as in --set requests.0.memo_size=5\n"
              "--set nodes.9.seed=1: there is no element 9: the list has 4\n"
              "--set nodes.a=1: a list takes an index from 0, not \"a\"\n"
              "--set classical_delay.x=1: \"classical_delay\" is a single value, with nothing inside it to set\n"
              "--set a..b=1: expected PATH=VALUE, as in --set requests.0.memo_size=5");
    EXPECT_THAT(errors_of({chain}, {"nodes.0.memo_size=1,000"}), StartsWith("--set nodes.0.memo_size=1,000: expected"));
    EXPECT_THAT(read({chain}, {"formalizm=bell_diagonal"}).warnings,
                ElementsAre("--set formalizm=bell_diagonal: unknown key \"formalizm\" is ignored; did you mean "
                            "\"formalism\"?"));
}

TEST(Hash, FollowsTheContentAlone) {
    const std::string hash =
        read({chain, R"({"stop_time": 1e12, "defaults": {"MemoryArray": {"fidelity": 0.1}}})"}).hash;
    EXPECT_THAT(hash, testing::MatchesRegex("[0-9a-f]{32}"));
    EXPECT_EQ(hash, read({R"({"defaults":{"MemoryArray":{"fidelity":0.10000000000000001}}})", chain},
                         {"stop_time=1000000000000.0"})
                        .hash);

    std::set<std::string> hashes;
    const Texts changes{"stop_time=86400000000000000",
                        "stop_time=86400000000000001",
                        "nodes.0.seed=1",
                        "nodes.1.seed=1",
                        "x=[[1],2]",
                        "x=[[1,2]]",
                        "x=true",
                        "x=\"true\"",
                        "x=0.5",
                        "x=-0.5"};
    for (const std::string& change : changes) hashes.insert(read({chain}, {change}).hash);
    EXPECT_EQ(hashes.size(), changes.size());
}

TEST(Printable, EscapesWhatWouldDisturbATerminal) {
    EXPECT_EQ(printable("é北\x1B[2J\n\xFF\xC2\x9B"), "é北\\x1b[2J\\x0a\\xff\\u009b");
    EXPECT_THAT(errors_of({chain}, {R"(qchannels.0.source="\u001b\u202e")"}), HasSubstr(R"(named "\x1b\u202e")"));
    EXPECT_LT(errors_of({chain}, {"formalism=" + std::string(10'000, 'x')}).size(), 300);
}

TEST(Source, ReadsPipesAndNamesFailures) {
    std::array<int, 2> ends{};
    ASSERT_EQ(pipe(ends.data()), 0);
    ASSERT_EQ(write(ends[1], "a\0b", 3), 3);
    close(ends[1]);
    EXPECT_EQ(read_source("/dev/fd/" + std::to_string(ends[0])).bytes, std::string("a\0b", 3));
    close(ends[0]);

    EXPECT_THAT([] { read_source("absent.json"); },
                ThrowsMessage<InputError>("absent.json: cannot be read: No such file or directory"));
    EXPECT_THAT([] { read_source("/"); }, ThrowsMessage<InputError>("/: cannot be read: Is a directory"));
}

void collect_sections(const Section& section, std::set<const Section*>& sections) {
    sections.insert(&section);
    for (const Parameter* parameter : section.parameters) {
        if (parameter->section != nullptr) collect_sections(*parameter->section, sections);
    }
}

std::set<const Section*> all_sections() {
    std::set<const Section*> sections;
    collect_sections(key::scenario_section, sections);
    return sections;
}

TEST(Declarations, EveryDefaultIsValid) {
    for (const Section* section : all_sections()) {
        for (const Parameter* parameter : section->parameters) {
            for (const std::string_view default_value : {parameter->default_value, parameter->default_high}) {
                EXPECT_TRUE(default_value.empty() || Field(*parameter, {}, default_value).valid()) << parameter->name;
            }
        }
    }
}

TEST(Manual, HasExactlyTheDeclaredTables) {
    const std::string page = read_source(HERALD_SOURCE_DIR "/docs/scenario.md").bytes + '\n';
    for (const Section* section : all_sections()) {
        const std::string table = markdown_table(*section);
        EXPECT_NE(page.find(table + '\n'), std::string::npos) << section->title << " should read:\n" << table;
    }
    std::size_t tables = 0;
    for (std::size_t at = 0; (at = page.find("\n| Key |", at + 1)) != std::string::npos;) ++tables;
    EXPECT_EQ(tables, all_sections().size());
}

TEST(Manual, ExampleReadsWithoutRemark) {
    const std::string page = read_source(HERALD_SOURCE_DIR "/docs/scenario.md").bytes;
    const std::size_t start = page.find('\n', page.find("```json"));
    const Scenario scenario = read({page.substr(start, page.find("```", start) - start)});
    EXPECT_EQ(scenario.network.requests.at(0).path.links.size(), 2);
    EXPECT_THAT(scenario.warnings, IsEmpty());
    EXPECT_THAT(scenario.notes, IsEmpty());
}

}  // namespace
}  // namespace herald::repeater
