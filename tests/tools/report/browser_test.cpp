#include <fmt/core.h>

#include "herald/support/wording.h"
#include "herald/tests/tools/report/support.h"
#include "herald/tools/report/html.h"

namespace herald::page {
namespace {

/// Runs after the page's own script. It uses every control, saves every figure, and leaves only text to be dumped.
const std::string probe = R"html(<script>
    const lines = [];
    addEventListener("error", (event) => lines.push(`uncaught ${event.message}`));
    for (const box of document.querySelectorAll("details")) box.dispatchEvent(new Event("toggle"));
    for (const article of document.querySelectorAll("article")) {
        const figures = [...article.querySelectorAll("canvas")].map((canvas) =>
            new DOMParser().parseFromString(svgOf(Chart.getChart(canvas)), "image/svg+xml"));
        lines.push(`${article.firstChild.textContent} has ${figures.length} figures`);
        for (const svg of figures) {
            if (svg.querySelector("parsererror, script, img") || !svg.querySelector("path")) lines.push("broken SVG");
            lines.push(...[...svg.querySelectorAll("text")].map((text) => `drawn ${text.textContent}`));
        }
        lines.push(...[...article.querySelectorAll("td, p, dt, dd")].map((part) => `shown ${part.textContent}`));
        article.querySelector("input[type=checkbox]")?.click();
        article.querySelector("th")?.click();
    }
    const strays = document.querySelectorAll("img, i").length;
    lines.push(`${strays} from names, ${document.scripts.length} scripts, ${window.ran}`);
    const plain = lines.map((line) => `[${line.replace(/</g, "(").replace(/>/g, ")")}]`);
    document.documentElement.replaceChildren(plain.join("\n"));
</script>)html";

TEST_F(Pages, OfEveryKindAreDrawnInABrowserWhereNamesStayText) {
    const std::string browser = succeed("command -v chromium || command -v google-chrome || true");
    if (browser.empty()) GTEST_SKIP() << "no Chromium is installed";

    const std::vector<std::string> names{"</script><script>ran=1</script>",
                                         "<img src=x onerror=\"ran=2\">",
                                         "<!--<script>",
                                         "=1+1,'\"\xE2\x80\xAE",
                                         "__proto__",
                                         "@script@<i>"};
    std::string chain = test::ideal_chain(6);
    for (std::size_t router = 0; router < names.size(); ++router) {
        const std::string plain = fmt::format("\"r{}\"", router);
        while (contains(chain, plain)) chain.replace(chain.find(plain), plain.size(), json_string(names[router]));
    }
    write("<i>.json", chain);
    succeed(fmt::format(R"(
        herald run '<i>.json' --set stop_time=1.02s --seed 18446744073709551615 --threads 2 --out names
        herald run {} --out qkd
        herald run {} --out star
        sed -i 's/"partial": false/"partial": true/; s/"stopped_at_ps": null/"stopped_at_ps": 5000000000/
                s/"approximate": false/"approximate": true/' star/summary.json
        cp -r $examples/../tests/tools/report/folder_0_1_0 old
        herald sweep '<i>.json' --set stop_time=1.005s --vary requests.0.memo_size=1,2 --seeds 2 --out sweep
        cp -r sweep cut
        sed -i '/"estimates": \[/,/"runs": \[/s/"point": 1,/"point": 0,/' cut/summary.json
        herald sweep $examples/switch.json --set stop_time=50ms --seeds 2 --out doubted
        mkdir saved; cd saved
        herald purify $examples/../tests/data/cases/dejmps_sign_slip.qasm --json >slip.json
        herald purify dejmps --fidelity 0.7,0.9 --rounds 1,2 --out points.csv --stages stages.csv --json >study.json
        herald switch --arrivals 1e4 --trajectory 1 --json >switch.json
        herald horizon --sites 16 --steps 100 --structure-factor --json >horizon.json
        herald bench timeouts --end 300 --json >timeouts.json
        herald bench qsm --batch 4 --time-ms 1 --json >qsm.json
        herald bench scaling --routers 4 --duration 2ms --ranks 2 --partition block --lookahead auto --json >scaling.json
        cp $examples/../tests/tools/report/cost.json .)",
                        short_qkd, short_switch));
    const std::string folder = succeed("printf %s \"$PWD\"");
    std::vector<Result> results;
    for (const char* path : {"names", "qkd", "star", "old", "sweep", "cut", "doubted", "saved"}) {
        for (Result& result : read_results(folder + "/" + path).results) {
            result.path.erase(0, folder.size());
            results.push_back(std::move(result));
        }
    }
    write("all.html", html_of(results) + probe);

    const test::Finished run =
        shell("HOME=$PWD timeout 200 " + browser.substr(0, browser.size() - 1) +
              " --headless --no-sandbox --disable-gpu --disable-background-networking --disable-component-update"
              " --host-resolver-rules='MAP * ~NOTFOUND' --enable-logging=stderr --dump-dom \"file://$PWD/all.html\"");
    ASSERT_EQ(run.status, 0) << run.err;
    EXPECT_FALSE(contains(run.err, ":CONSOLE")) << run.err;
    for (const char* fault :
         {"uncaught", "could not be drawn", "broken SVG", "NaN", "shown undefined", "drawn undefined"}) {
        EXPECT_FALSE(contains(run.out, fault)) << fault;
    }
    for (const char* line : {"[0 from names, 4 scripts, undefined]",
                             "[shown (/script)(script)ran=1(/script)]",
                             "[shown (img src=x onerror=\"ran=2\")]",
                             "[drawn (!--(script)]",
                             "[shown =1+1,'\"\\u202e]",
                             "[drawn __proto__]",
                             "[drawn @script@(i)]",
                             "[shown 18446744073709551615]",
                             "[shown Partial run. It was stopped at 5 ms",
                             "[drawn Partial run, Approximate run, Results in doubt]",
                             "[shown Results in doubt. Read why",
                             "[shown the estimates include 2 runs in doubt",
                             "[shown runs in doubt]",
                             "does not keep perfect pairs",
                             "saved neither links nor a time series",
                             "[drawn throughput (pairs/s)]",
                             "[drawn requests.0.memo_size]",
                             "[shown approved share, at every point]",
                             "[shown approved share, at 1 of 2 points]",
                             "/names has 8 figures",
                             "/qkd has 9 figures",
                             "/star has 7 figures",
                             "/old has 4 figures",
                             "/sweep has 6 figures",
                             "/points.csv has 4 figures",
                             "/stages.csv has 2 figures",
                             "/study.json has 6 figures",
                             "/switch.json has 4 figures",
                             "/horizon.json has 1 figures",
                             "/timeouts.json has 1 figures",
                             "/qsm.json has 3 figures",
                             "/scaling.json has 2 figures",
                             "/cost.json has 3 figures"}) {
        EXPECT_TRUE(contains(run.out, line)) << line;
    }
}

}  // namespace
}  // namespace herald::page
