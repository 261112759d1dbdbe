#include <fmt/core.h>

#include "herald/tests/harness/shell.h"

namespace herald::test {
namespace {

/// Circuits and graphs that are past a limit.
class TooLarge : public InFolder {
  protected:
    /// `maker` is a shell command, in which `times N TEXT` repeats a text, with & for its number.
    void expect_refusal(const std::string& maker, const std::string& command, const std::string& message) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
        const char* const cap = "";  // A sanitizer reserves terabytes.
#else
        const char* const cap = "ulimit -v 800000;";
#endif
        expect_bad_input(fmt::format(R"sh(times() {{ case $2 in *\&*) seq -f "${{2//&/%.0f}}" "$1";;
                                            *) yes "$2" | head -n "$1";; esac; }}
                                        {{ {}; }} > big; {} herald {})sh",
                                     maker, cap, command),
                         message);
    }
};

TEST_F(TooLarge, CircuitsAreRefusedUnderAMemoryCap) {
    const auto expect = [&](const std::string& maker, const std::string& message) {
        expect_refusal("echo 'qreg a[2]; qreg b[2];'; " + maker, "purify ./big", message);
    };
    expect("head -c 17M /dev/zero", "larger than the limit of 16 MiB");
    expect("echo 'gate g q {'; times 1000000 'x q;'", "more than 3,000,000 words, numbers and signs");
    expect("times 60000 'h a;'", "more than 100,000 operations");
    // Each string was once read on to the end of its line.
    expect(R"(times 100000 'include "qelib1.inc";' | tr -d '\n'; echo 'qreg a[2];')", "is declared twice");
}

TEST_F(TooLarge, GraphsAreRefusedUnderAMemoryCap) {
    const auto expect = [&](const std::string& maker, const std::string& message) {
        expect_refusal(maker, "generate import big --distance 1km", message);
    };
    expect("truncate -s 2G big", "larger than the limit of 1 GiB");
    expect("echo 'graph ['; times 1000001 'node[]'", "over the limit of 1,000,000 nodes and 2,000,000 edges");
    expect("echo 'graph [ node ['; times 100000 'k& 1'", "more than 1,000 attributes");
    expect("echo 'graph ['; times 100000 'a ['", "the file ends inside");
    expect("echo '<graphml>'; times 1001 '<key id=\"&\"/>'; echo '</graphml>'", "more than 1,000 keys");
    expect("echo '<graphml>'; times 100000 '<a>'", "is not whole XML");
    expect("head -c 50000001 /dev/zero | tr '\\0' '<'", "more than 50,000,000 XML tags");
    expect(R"(echo '<!DOCTYPE g [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]><graphml>&b;</graphml>')",
           "declares XML entities");
    expect(R"(echo '<graphml><key id="label"><default>'; times 500000 x; echo '</default></key><graph>'
              times 10000 '<node id="&"/>'; echo '<edge source="1" target="2"/></graph></graphml>')",
           "longer than the limit of 1,000 bytes");
}

}  // namespace
}  // namespace herald::test
