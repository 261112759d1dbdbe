#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tests/harness/runs.h"
#include "herald/tests/harness/shell.h"
#include "herald/tools/results/csv.h"

namespace herald::test {
namespace {

/// A formula, an escape sequence, C1 and bidirectional controls, a tab, and a line of its own.
// NOLINTNEXTLINE(misc-misleading-bidirectional)
const std::string hostile = "=1+1\x1B[31m\xE2\x80\xAE\xE2\x80\x8F\xC2\x9B\x7F\t\nforged";

/// Commands have that text as $N.
class HostileNames : public InFolder {
  protected:
    /// Saves an example as "$N.json", with the text in the names of its nodes and as an unknown key.
    void save(const std::string& example, const std::string& extra) {
        std::string text = project_file("examples/" + example + ".json");
        for (const std::string name : {"alice", "bob", "hub", "relay", "west", "north"}) {
            const std::string plain = '"' + name + '"';
            for (auto at = text.find(plain); at != std::string::npos; at = text.find(plain, at)) {
                text.replace(at, plain.size(), json_string(hostile + name));
            }
        }
        write(hostile + ".json", text);
        write("extra.json", fmt::format("{{{}: 1, {}}}", json_string(hostile), extra));
    }

    static void expect_harmless(const std::string& text, const std::string& what) {
        for (const char* control :
             {"\x1B", "\xE2\x80\xAE", "\xE2\x80\x8F", "\xC2\x9B", "\x7F", "\t", "\nforged", ": forged"}) {
            EXPECT_EQ(text.find(control), std::string::npos) << what << " has " << printable(control);
        }
    }

    /// Returns all that the command printed.
    std::string expect_safe(const std::string& arguments, int status) {
        const Finished run = shell(fmt::format(R"(N='{}'; S=("$N.json" extra.json); herald {})", hostile, arguments));
        EXPECT_EQ(run.status, status) << arguments << "\n" << printable(run.err);
        expect_harmless(run.out + run.err, arguments);
        return run.out + run.err;
    }

    /// Some field of the files must begin with the guarded text, and none with a formula.
    void expect_no_formula(const std::string& files) {
        const std::string text = shell("cat " + files).out;
        EXPECT_NE(text.find("\"'=1+1"), std::string::npos);
        for (const char* start : {",=", ",\"=", "\n=", "\n\"="})
            EXPECT_EQ(text.find(start), std::string::npos) << start;
    }
};

TEST_F(HostileNames, StayTextInTheRunsOfEveryFamily) {
    write(hostile + ".qasm", project_file("examples/bit_and_phase.qasm"));
    const std::vector<std::pair<std::string, std::string>> examples{
        {"purified_chain", R"("stop_time": "1.003s", "purification": )" + json_string(hostile + ".qasm")},
        {"qkd_relays", R"("stop_time": "2ms")"},
        {"switch", R"("stop_time": "20ms")"}};
    for (const auto& [example, extra] : examples) {
        SCOPED_TRACE(example);
        save(example, extra);
        const std::string table = expect_safe(R"(run "${S[@]}" --out "$N" --trace trace --force)", 0);
        EXPECT_NE(table.find(R"(=1+1\x1b[31m\u202e\u200f\u009b\x7f\x09\x0aforged)"), std::string::npos);
        expect_no_formula("=*/*.csv");
        EXPECT_EQ(shell(R"(awk -F '\t' '{print NF}' trace | uniq)").out, "4\n");
        expect_harmless(shell(R"(tr '\t' ' ' < trace)").out, "the trace");

        const std::string json = expect_safe(R"(run "${S[@]}" --json)", 0);
        EXPECT_NE(json.find(R"("=1+1\u001b[31m\u202e\u200f\u009b\u007f\t\nforgedalice")"), std::string::npos);
        for (const char* command : {"check", "check --json", "partition --parts 2", "partition --parts 2 --json"}) {
            expect_safe(command + std::string(R"( "${S[@]}")"), 0);
        }
        expect_safe(R"(report "$N" --force)", 0);
        expect_safe(R"(sweep "${S[@]}" --seeds 2 --out "sweep$N" --force)", 0);
        expect_no_formula("sweep*/*.csv");
        expect_safe(R"(sweep "${S[@]}" --seeds 1 --json)", 0);
        expect_safe(R"(partition "${S[@]}" --parts 2 --weights "$N")", example == "qkd_relays" ? 2 : 0);
    }
}

TEST_F(HostileNames, StayTextInOtherCommands) {
    write(hostile + ".qasm", project_file("examples/bit_and_phase.qasm"));
    expect_safe(R"(purify "$N.qasm" --stages stages.csv)", 0);
    expect_no_formula("stages.csv");
    expect_safe(R"(purify "$N.qasm" --json)", 0);
    expect_safe(R"(qsm keygen "$N")", 0);
    expect_safe(R"(qsm keygen "$N.other" --json)", 0);
    write(hostile + ".gml",
          fmt::format(R"(graph [ node [ id 0 label "{0}" ] node [ id 1 label "{0}" ] edge [ source 0 target 1 ] ])",
                      hostile));
    expect_safe(R"(generate import "$N.gml" --distance 0m)", 0);
}

TEST_F(HostileNames, StayTextInRefusals) {
    save("chain", R"("stop_time": "1ms")");
    for (const char* arguments : {R"("$N")",
                                  R"(run "$N")",
                                  R"(run "${S[@]}" "--$N")",
                                  R"(run "${S[@]}" --seed "$N")",
                                  R"(run "${S[@]}" --set "$N")",
                                  R"(run "${S[@]}" --set "formalism=$N")",
                                  R"(run "${S[@]}" --out "$N.json")",
                                  R"(run "${S[@]}" --trace "$N/x")",
                                  R"(run "${S[@]}" --assignment "$N.json")",
                                  R"(run "${S[@]}" --threads 2 --partition file)",
                                  R"(partition "${S[@]}" --parts 2 --weights "$N")",
                                  R"(sweep "${S[@]}" --vary "formalism=$N")",
                                  R"(sweep "${S[@]}" --vary "$N")",
                                  R"(report "$N.json")",
                                  R"(run "${S[@]}" --plugin "$N")",
                                  R"(run "${S[@]}" --set "protocol=$N")",
                                  R"(purify "$N")",
                                  R"(purify dejmps --state "$N.json")",
                                  R"(purify dejmps --t1 "$N")",
                                  R"(generate import "$N.json")",
                                  R"(generate linear --distance "$N")",
                                  R"(switch --policy "$N")",
                                  R"(bench qsm --replay "$N.json")",
                                  R"(bench scaling --cost "$N")"}) {
        expect_safe(arguments, 2);
    }
}

TEST(CsvText, IsNeverAFormula) {
    for (const std::string start : {"=", "+", "-", "@", " =", "＝", "＋", "－", "＠"}) {
        EXPECT_EQ(csv_text(start + "A1"), "'" + start + "A1");
    }
    EXPECT_EQ(csv_text("\t=A1"), "\"'\t=A1\"");
    EXPECT_EQ(csv_text("a=\"b\",c"), "\"a=\"\"b\"\",c\"");
    EXPECT_EQ(csv_text("東京-1"), "東京-1");
}

}  // namespace
}  // namespace herald::test
