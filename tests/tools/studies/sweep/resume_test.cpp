#include "herald/tests/harness/shell.h"
#include "herald/tests/tools/studies/sweep/support.h"
#include "herald/tools/studies/job_runner.h"
#include "herald/tools/studies/sweep/journal.h"
#include "herald/tools/studies/sweep/outcome.h"
#include "herald/tools/studies/sweep/results.h"

namespace herald::sweep {
namespace {

class SweepFolder : public test::InFolder {
  protected:
    SweepSetup into(const std::string& name, const std::string& values = "2,4", const std::string& seeds = "3") {
        if (root_.empty()) root_ = shell("printf %s \"$PWD\"").out;
        SweepSetup setup = link_sweep({"requests.0.memo_size=" + values}, seeds);
        setup.out = root_ / name;
        return setup;
    }

    std::string results_in(const std::string& name) {
        std::string all;
        for (const char* file : {"summary.json", "points.csv", "estimates.csv", "runs.csv", "values.csv"}) {
            all += read(name + "/" + file);
        }
        return all;
    }

  private:
    std::filesystem::path root_;
};

TEST_F(SweepFolder, AGrownSweepReusesItsRunsAndEqualsAFreshOne) {
    swept(into("grown"));
    SweepSetup setup = into("grown", "4,3,2", "5");
    setup.threads = 3;
    EXPECT_EQ(swept(setup).reused, 6);
    swept(into("fresh", "4,3,2", "5"));
    EXPECT_EQ(results_in("grown"), results_in("fresh"));
    EXPECT_EQ(swept(setup).reused, 15);
    EXPECT_EQ(results_in("grown"), results_in("fresh"));
}

TEST_F(SweepFolder, AJournalCutAnywhereKeepsItsWholeLines) {
    swept(into("cut"));
    const std::string whole = results_in("cut");
    const std::string journal = read("cut/journal.jsonl");
    for (const std::size_t size :
         {std::size_t{9}, journal.find('\n'), journal.find('\n') + 1, journal.size() / 2, journal.size() - 1}) {
        const std::string rest = journal.substr(0, size);
        write("cut/journal.jsonl", rest);
        write("cut/runs.csv.123.unfinished", "");
        EXPECT_EQ(swept(into("cut")).reused, std::max<std::ptrdiff_t>(std::ranges::count(rest, '\n') - 1, 0));
        EXPECT_EQ(results_in("cut"), whole);
        EXPECT_EQ(swept(into("cut")).reused, 6);
        EXPECT_FALSE(exists("cut/runs.csv.123.unfinished"));
    }
}

TEST_F(SweepFolder, ARunWhoseLineIsDamagedIsDoneAgain) {
    swept(into("out"));
    const std::string whole = results_in("out");
    std::string journal = read("out/journal.jsonl");
    journal[journal.find_last_of("0123456789")] ^= 1;
    write("out/journal.jsonl", journal);
    std::string told;
    EXPECT_EQ(swept(into("out"), {{}, {}, [&](auto, std::string_view text) { told += text; }}).reused, 5);
    EXPECT_NE(told.find("skipped 1 damaged line"), std::string::npos) << told;
    EXPECT_EQ(results_in("out"), whole);
}

TEST_F(SweepFolder, RefusesToMixAndChangesNothing) {
    swept(into("out"));
    const std::string before = results_in("out") + read("out/journal.jsonl");
    SweepSetup other = into("out");
    other.overrides = {"defaults.MemoryArray.efficiency=0.6"};
    expect_refusal(other, "it has 6 runs of scenarios that are not in this sweep");
    expect_refusal(into("out", "2,3"), "it has 3 runs of scenarios");
    expect_refusal(into("out", "2,4", "2"), "it has 2 runs with seeds that --seeds leaves out");
    {
        const JournalFile held(*other.out / "journal.jsonl");
        other.force = true;
        expect_refusal(other, "another sweep is writing it");
    }
    EXPECT_EQ(results_in("out") + read("out/journal.jsonl"), before);

    const std::string journal = read("out/journal.jsonl");
    const std::string origin = R"({"format":1,"version":"0.0.1","plugins":""})";
    write("out/journal.jsonl", "[\"" + fingerprint(origin) + "\"," + origin + "]" + journal.substr(journal.find('\n')));
    expect_refusal(into("out"), "another version");
    write("out/journal.jsonl", "x" + journal);
    expect_refusal(into("out"), "the first line of its journal.jsonl is damaged");
    write("out/journal.jsonl", "");
    expect_refusal(into("out"), "no journal.jsonl to resume from");
    write("out/summary.json", "{}");
    expect_refusal(into("out"), "it holds other results");
    EXPECT_TRUE(swept(other).complete);
}

TEST_F(SweepFolder, ARunThatIsCutShortIsNotCounted) {
    SweepSetup setup = into("out");
    setup.vary = {"requests.0.end_time=30ms,100000s"};
    std::uint64_t ended = 0;
    const Results results = swept(setup, {[&] { return ended > 0; }, [&](auto count, auto) { ended = count; }, {}});
    EXPECT_TRUE(results.stopped && !results.complete);
    EXPECT_EQ(records(results.runs, {{"status", "finished"}}).size(), 1);
    EXPECT_TRUE(records(results.estimates, {{"point", std::uint64_t{1}}}).empty());
    EXPECT_EQ(estimate_of(results, "all", "delivered").at("low"), Cell());
    EXPECT_EQ(read("out/summary.json"), results.summary);
    EXPECT_NE(results.summary.find(R"("complete": false)"), std::string::npos);
}

TEST_F(SweepFolder, RunsOfABuildWithFewerMeasuresCountOnlyForThose) {
    const Results fresh = swept(into("fresh", "2,4", "5"));
    swept(into("out"));
    // An earlier build had neither the first measure of each item nor "throughput", and one that is now gone.
    std::vector<std::string> lines;
    {
        JournalFile journal(*into("out").out / "journal.jsonl");
        journal.read([&](std::string_view record) { lines.emplace_back(record); });
        journal.clear();
        journal.add(lines.front());
        for (const std::string& line : std::span(lines).subspan(1)) {
            Outcome run = decode(line).value();
            std::vector<Item> items = *run.items;
            const std::vector<std::optional<double>> values = std::exchange(run.values, {});
            auto value = values.begin();
            for (Item& item : items) {
                const Texts measures = std::exchange(item.measures, {});
                for (const std::string& measure : measures) {
                    const std::optional<double> own = *value++;
                    if (measure == measures.front() || measure == "throughput") continue;
                    item.measures.push_back(measure);
                    run.values.push_back(own);
                }
            }
            items.back().measures.emplace_back("retired");
            run.values.emplace_back(7);
            run.items = std::make_shared<const std::vector<Item>>(items);
            journal.add(encode(run));
        }
    }
    EXPECT_TRUE(records(swept(into("out")).estimates, {{"measure", "throughput"}}).empty());

    const Results grown = swept(into("out", "2,4", "5"));
    EXPECT_EQ(grown.reused, 6);
    for (const char* measure : {"delivered", "fidelity", "true_fidelity"}) {
        EXPECT_EQ(estimate_of(grown, "0", measure, 1), estimate_of(fresh, "0", measure, 1));
        EXPECT_EQ(estimate_of(grown, "all", measure, 1), estimate_of(fresh, "all", measure, 1));
    }
    const Record of_new_seeds = estimate_of(swept(into("new", "2,4", "3,4")), "0", "throughput", 1);
    EXPECT_EQ(estimate_of(grown, "0", "throughput", 1).at("mean"), of_new_seeds.at("mean"));
    EXPECT_EQ(real(estimate_of(grown, "0", "throughput", 1).at("n")), 2);
    EXPECT_EQ(estimate_of(grown, "0", "approved", 1).at("mean"), Cell(1.0));
    EXPECT_EQ(real(estimate_of(grown, "0", "retired", 1).at("n")), 3);
    EXPECT_NE(grown.warnings.back().find("without some measures"), std::string::npos);
    EXPECT_EQ(swept(into("out", "2,4", "5")).summary, grown.summary);
}

TEST(SweepFailure, CostsNoOtherRun) {
    const SweepSetup setup = link_sweep({}, "5");
    const Grid grid(setup.vary, setup.seeds);
    OutcomeTable outcomes(grid, {"hash"});
    const auto items = std::make_shared<const std::vector<Item>>(1, Item{"table", "all", "", "", {"seed"}});
    Jobs jobs{.count = 5, .threads = 2};
    jobs.work = [&](std::uint64_t run, std::uint32_t, const StopCheck&) {
        return packed_outcome_of([&] {
            if (run == 1) throw std::logic_error("out of\nstep");
            return Outcome{Status::finished, "", "hash", run, 0, 0, 0, items, {static_cast<double>(run)}};
        });
    };
    jobs.take = [&](std::uint64_t run, const Bytes& result) { outcomes.record(run, unpack(result)); };
    EXPECT_TRUE(run_jobs(jobs, *single_rank()));

    const Results results = results_of(setup, outcomes, {});
    EXPECT_FALSE(results.complete);
    EXPECT_EQ(results.failed, 1);
    EXPECT_EQ(records(results.runs, {{"status", "failed"}}).at(0).at("remark"), Cell(printable("out of\nstep")));
    EXPECT_EQ(estimate_of(results, "all", "seed").at("mean"), Cell(2.25));
}

class SweepCommand : public SweepFolder {
  protected:
    void SetUp() override {
        SweepFolder::SetUp();
        write("link.json", short_link);
    }

    const std::string small = "herald sweep link.json --vary requests.0.memo_size=2,4 --seeds 6 ";
    /// Its second run does not end.
    const std::string endless = "herald sweep link.json --vary requests.0.end_time=30ms,100000s --out out ";
    const std::string await_first_run = "& until grep -qs delivered out/journal.jsonl; do sleep 0.01; done; ";
};

TEST_F(SweepCommand, PrintsATableOrTheSummary) {
    const test::Finished table = shell(small + "--out out");
    EXPECT_EQ(table.status, 0);
    EXPECT_EQ(table.err, "");
    EXPECT_NE(table.out.find("2 points with 6 seeds"), std::string::npos) << table.out;
    EXPECT_EQ(shell(small + "--json --threads 2").out, read("out/summary.json"));
    EXPECT_TRUE(read("out/estimates.csv")
                    .starts_with("point,requests.0.memo_size,table,item,from,to,measure,runs,n,mean,standard_error,low,"
                                 "high\n0,2,requests,all,,,requests,6,6,1,0,1,1\n"));
    expect_bad_input(small + "--set colour=red --strict --out new", "colour");
    EXPECT_FALSE(exists("new"));
}

TEST_F(SweepCommand, TellsOfDoubtsEverywhere) {
    const std::string doubted = "herald sweep $examples/switch.json --set stop_time=50ms --seeds 3 --out out";
    for (const test::Finished& run : {shell(doubted), shell(doubted)}) {
        EXPECT_NE(run.err.find("warning: the estimates include 3 runs in doubt"), std::string::npos) << run.err;
        EXPECT_NE(run.out.find("runs  in doubt"), std::string::npos) << run.out;
        EXPECT_NE(run.out.find("DOUBT     these means include 3 runs in doubt"), std::string::npos) << run.out;
        EXPECT_NE(read("out/summary.json").find(R"("doubts": ["the estimates include 3 runs)"), std::string::npos);
    }
}

TEST_F(SweepCommand, RemovesItsStalePageButNotAUsersOwn) {
    ASSERT_EQ(shell(small + "--out out && herald report out").status, 0);
    ASSERT_TRUE(exists("out/report.html"));
    ASSERT_EQ(shell(small + "--out out").status, 0);
    EXPECT_FALSE(exists("out/report.html"));

    write("out/report.html", "mine");
    ASSERT_EQ(shell(small + "--out out").status, 0);
    EXPECT_EQ(read("out/report.html"), "mine");
}

TEST_F(SweepCommand, KeepsWhatItHadWhenASignalComes) {
    const test::Finished stopped = shell(endless + await_first_run + "kill -TERM $!; wait $!");
    EXPECT_EQ(stopped.status, 1);
    EXPECT_NE(stopped.out.find("PARTIAL   only 1 of 20 runs finished"), std::string::npos) << stopped.out;
    EXPECT_NE(stopped.err.find("the same command resumes it"), std::string::npos) << stopped.err;

    shell("rm -r out; " + endless + await_first_run + "kill -KILL $!; wait $!");
    EXPECT_NE(read("out/summary.json").find(R"("complete": false)"), std::string::npos);
    const test::Finished resumed = shell("herald sweep link.json --vary requests.0.end_time=30ms,40ms --out out");
    EXPECT_EQ(resumed.status, 0);
    EXPECT_EQ(resumed.err, "note: out has 1 of the 20 runs already\n");
}

TEST_F(SweepCommand, ResumesAfterAFullDisk) {
    const test::Finished full = shell("ulimit -f 4; " + small + "--out out");
    EXPECT_EQ(full.status, 1);
    EXPECT_NE(full.err.find("journal.jsonl: cannot be written"), std::string::npos) << full.err;
    EXPECT_NE(full.out.find("means of the whole network"), std::string::npos) << full.out;
    EXPECT_TRUE(shell(small + "--out out").err.starts_with("note: out has "));
    shell(small + "--out fresh");
    EXPECT_EQ(results_in("out"), results_in("fresh"));
}

TEST_F(SweepCommand, RanksGiveTheSameBytesAndNeedNoFiles) {
    if (!has_mpi()) GTEST_SKIP() << "no MPI";
    const std::string command = small + "--set purification=p.qasm --set requests.0.fidelity=0.91 --threads 2 --out ";
    ASSERT_EQ(shell("mkdir empty; cp $examples/bit_and_phase.qasm p.qasm; " + command + "alone").status, 0);
    // The launcher of Open MPI 5 can crash on commands parted by a colon.
    const std::string others_leave = "[ ${OMPI_COMM_WORLD_RANK:-$PMI_RANK} = 0 ] || cd empty; ";
    const test::Finished ranks = shell(launcher(3) + "sh -c '" + others_leave + "exec " + command + "ranks'");
    ASSERT_EQ(ranks.status, 0) << ranks.err;
    EXPECT_EQ(results_in("ranks"), results_in("alone"));
    EXPECT_FALSE(exists("empty/ranks"));
}

}  // namespace
}  // namespace herald::sweep
