#include "herald/tools/bench/scaling/report.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/results/tables.h"

namespace herald::scaling {
namespace {

constexpr std::uint64_t report_format = 1;

/// Adds a row to a table, and with the first one its headings, so that each column is written down once.
class Row {
  public:
    explicit Row(Table& table) : table_(table) { table.rows.emplace_back(); }

    Row& add(Column heading, Cell cell) {
        if (table_.rows.size() == 1) table_.columns.push_back(std::move(heading));
        table_.rows.back().push_back(std::move(cell));
        return *this;
    }
    Row& text(Column heading, std::string_view text) { return add(std::move(heading), std::string(text)); }
    Row& count(Column heading, std::uint64_t count) { return add(std::move(heading), count); }

    /// `time` is the sum over `ranks`.
    Row& breakdown(const TimeSplit& time, double ranks = 1) {
        return add({"compute_s", "compute"}, time.compute / ranks)
            .add({"communicate_s", "communicate"}, time.communicate / ranks)
            .add({"wait_s", "wait"}, time.wait / ranks)
            .add({"qsm_s", "QSM"}, time.deferred / ranks);
    }

  private:
    Table& table_;
};

class Report {
  public:
    explicit Report(const ScalingResults& findings)
        : findings_(findings), first_(findings.studies.front()), ratings_(rate(findings.studies)) {}

    [[nodiscard]] std::string json() const {
        std::vector<NamedCell> fields{{"format", report_format},
                                      {"version", std::string(HERALD_VERSION)},
                                      {"seed", findings_.plan.seed},
                                      {"stretch", findings_.plan.stretch},
                                      {"ranks_per_host", std::uint64_t{findings_.plan.costs.ranks_per_host}}};
        if (!weak()) {
            const Setting& best = recommended(ratings_, findings_.least_efficiency).projected.setting;
            fields.insert(fields.end(), {{"least_efficiency", findings_.least_efficiency},
                                         {"recommended_ranks", std::uint64_t{best.workers}},
                                         {"recommended_partition", std::string(name_of(best.partition))},
                                         {"busiest_node", first_.busiest_node},
                                         {"busiest_node_share", first_.busiest_share}});
        }
        return to_json(fields, std::array{baselines(), projections(weak() ? "weak" : "strong", false, false),
                                          projections("partitions", true, false),
                                          projections("lookaheads", false, true), checks(), costs()});
    }

    [[nodiscard]] std::string text() const {
        const Setting& main = ratings_.front().projected.setting;
        std::string text;
        const auto section = [&](const std::string& title, const Table& table) {
            text += fmt::format("{}\n{}\n", title, to_text(table, table.rows.size()));
        };
        section("Measured on one worker", baselines());
        section(
            fmt::format("Projected {} scaling in seconds, with the {} partition and the {} lookahead{}",
                        weak() ? "weak" : "strong", name_of(main.partition), name_of(main.lookahead),
                        findings_.plan.stretch == 1 ? "" : fmt::format(", stretched {} times", findings_.plan.stretch)),
            projections("", false, false));
        if (findings_.plan.partitions.size() > 1) section("Projected speed-up by partition", comparison(true, false));
        if (first_.baselines.size() > 1) section("Projected speed-up by lookahead", comparison(false, true));
        if (const Table table = checks(); !table.rows.empty())
            section("Measured on several workers, in seconds, beside the projection", table);
        section(fmt::format("Costs, with {} on a host", counted(findings_.plan.costs.ranks_per_host, "rank")), costs());
        return weak() ? text.substr(0, text.size() - 1) : text + advice();
    }

  private:
    [[nodiscard]] bool weak() const { return findings_.routers_a_rank != 0; }

    /// Those that have the first setting's partition and lookahead, but for the one that is to vary.
    [[nodiscard]] std::vector<Rating> chosen(bool any_partition, bool any_lookahead) const {
        const Setting& main = ratings_.front().projected.setting;
        std::vector<Rating> chosen;
        std::ranges::copy_if(ratings_, std::back_inserter(chosen), [&](const Rating& rating) {
            const Setting& setting = rating.projected.setting;
            return (any_partition || setting.partition == main.partition) &&
                   (any_lookahead || setting.lookahead == main.lookahead);
        });
        return chosen;
    }

    [[nodiscard]] Row begin_row(Table& table, std::string_view source, std::uint32_t size) const {
        Row row(table);
        row.text({"source"}, source);
        if (weak()) row.count({"routers", "routers"}, std::uint64_t{findings_.routers_a_rank} * size);
        return row;
    }

    [[nodiscard]] Table baselines() const {
        Table table{"one_worker", {}};
        for (const Study& study : findings_.studies) {
            for (const auto& [lookahead, run, seconds, costs] : study.baselines) {
                begin_row(table, "measured", study.projections.front().setting.workers)
                    .text({"lookahead", "lookahead"}, name_of(lookahead))
                    .add({"lookahead_ps"}, run.lookahead.ps)
                    .text({"", "step"}, with_unit(run.lookahead))
                    .count({"steps", "steps"}, run.windows)
                    .count({"events", "events"}, run.events)
                    .count({"operations", "QSM operations"}, run.qsm.operations)
                    .add({"setup_s"}, run.setup_s)
                    .add({"seconds", "seconds"}, seconds)
                    .add({"", "ns an event", 0}, seconds * 1e9 / static_cast<double>(run.events));
            }
        }
        return table;
    }

    [[nodiscard]] Table projections(const std::string& name, bool any_partition, bool any_lookahead) const {
        Table table{name, {}};
        for (const Rating& rating : chosen(any_partition, any_lookahead)) {
            const auto& [setting, projection] = rating.projected;
            begin_row(table, "projected", setting.workers)
                .count({"ranks", "ranks"}, setting.workers)
                .text({"partition"}, name_of(setting.partition))
                .text({"lookahead"}, name_of(setting.lookahead))
                .add({"seconds", "run"}, projection.time.total())
                .add({"speedup", "speed-up", 2}, rating.speedup)
                .add({"efficiency", "efficiency", 2}, rating.efficiency())
                .breakdown(projection.time)
                .text({"limit", "limit"}, rating.limit)
                .add({"imbalance_s"}, projection.imbalance_s)
                .add({"fluctuation_s"}, projection.fluctuation_s)
                .add({"barrier_s"}, projection.barrier_s)
                .add({"qsm_operations_s"}, projection.global_operations_s)
                .add({"qsm_messages_s"}, projection.global_messages_s)
                .count({"events"}, rating.events)
                .count({"windows"}, projection.windows)
                .count({"letters"}, projection.remote_events)
                .count({"forwarded"}, projection.forwarded)
                .count({"round_trips"}, projection.round_trips);
        }
        return table;
    }

    /// For a terminal: a row for each number of ranks, and a column for each partition or lookahead.
    [[nodiscard]] Table comparison(bool any_partition, bool any_lookahead) const {
        Table table;
        const std::vector<Rating> ratings = chosen(any_partition, any_lookahead);
        for (const std::uint32_t ranks : findings_.plan.ranks) {
            Row row(table);
            row.count({"", "ranks"}, ranks);
            for (const Rating& rating : ratings) {
                const Setting& setting = rating.projected.setting;
                const std::string title(any_partition ? name_of(setting.partition) : name_of(setting.lookahead));
                if (setting.workers == ranks) row.add({"", title, 2}, rating.speedup);
            }
        }
        return table;
    }

    [[nodiscard]] Table checks() const {
        Table table{"measured", {}};
        for (const Study& study : findings_.studies) {
            for (const Check& check : study.checks) {
                const auto& [setting, projection] = check.projected;
                begin_row(table, "measured", setting.workers)
                    .count({"ranks", "ranks"}, setting.workers / check.threads)
                    .count({"threads", "threads"}, check.threads)
                    .text({"partition", "partition"}, name_of(setting.partition))
                    .text({"lookahead", "lookahead"}, name_of(setting.lookahead))
                    .add({"seconds", "run"}, check.run.run_s)
                    .breakdown(check.run.time(), static_cast<double>(check.run.ranks.size()))
                    .add({"speedup", "speed-up", 2}, check.speedup)
                    .add({"projected_speedup", "projected", 2}, check.projected_speedup)
                    .add({"error", "error", 2}, check.projected_speedup / check.speedup - 1)
                    .add({"projected_seconds"}, projection.time.total())
                    .count({"windows"}, check.run.windows)
                    .count({"projected_windows"}, projection.windows)
                    .count({"forwarded"}, check.run.qsm.forwarded)
                    .count({"projected_forwarded"}, projection.forwarded);
            }
        }
        return table;
    }

    [[nodiscard]] Table costs() const {
        Table table{"costs", {}};
        for (const auto& [name, member, meaning] : cost_names) {
            const Cost& cost = first_.baselines.front().costs.*member;
            Row(table)
                .text({"cost", "cost"}, name)
                .add({"seconds"}, cost.seconds)
                .add({"", "ns", 1}, cost.seconds * 1e9)
                .text({"source", "source"}, name_of(cost.origin))
                .text({"", "of"}, meaning);
        }
        return table;
    }

    [[nodiscard]] std::string advice() const {
        const Rating& best = recommended(ratings_, findings_.least_efficiency);
        const Rating& fastest = recommended(ratings_, 0);
        const auto describe = [](const Rating& rating) {
            const Setting& setting = rating.projected.setting;
            if (setting.workers == 1) return std::string("1 rank");
            return fmt::format("{} with --partition {} (projected speed-up {:.1f})", counted(setting.workers, "rank"),
                               name_of(setting.partition), rating.speedup);
        };
        std::string text = fmt::format("The busiest node, {}, has 1/{:.0f} of the work of all nodes.\n",
                                       in_quotes(first_.busiest_node), 1 / first_.busiest_share);
        if (fastest.speedup > best.speedup && fastest.efficiency() < findings_.least_efficiency) {
            text += fmt::format("Fastest is {}, but at an efficiency below {}.\n", describe(fastest),
                                findings_.least_efficiency);
        }
        return text + fmt::format("Ask for {}.\n", describe(best));
    }

    const ScalingResults& findings_;
    const Study& first_;
    std::vector<Rating> ratings_;
};

}  // namespace

std::string_view limit_of(const Projected& projected, double busiest_share) {
    const auto& [setting, projection] = projected;
    if (setting.workers == 1) return "none";
    // No partition can give a rank less than the busiest node.
    const double unavoidable_s = (busiest_share * setting.workers - 1) * projection.time.compute;
    const std::array<std::pair<double, std::string_view>, 6> losses{{
        {projection.imbalance_s, unavoidable_s > projection.imbalance_s / 2 ? "busiest node" : "imbalance"},
        {projection.fluctuation_s, "fluctuation"},
        {projection.barrier_s, "barrier"},
        {projection.time.communicate, "mail"},
        {projection.global_operations_s, "QSM operations"},
        {projection.global_messages_s, "QSM messages"},
    }};
    return std::ranges::max(losses).second;
}

std::vector<Rating> rate(std::span<const Study> studies) {
    const auto events_of = [](const Study& study) { return study.baselines.front().run.events; };
    const double event_s =
        studies.front().projections.front().projection.time.total() / static_cast<double>(events_of(studies.front()));
    std::vector<Rating> ratings;
    for (const Study& study : studies) {
        const double one_rank_s = event_s * static_cast<double>(events_of(study));
        for (const Projected& projected : study.projections) {
            ratings.push_back({projected, events_of(study), one_rank_s / projected.projection.time.total(),
                               limit_of(projected, study.busiest_share)});
        }
    }
    return ratings;
}

const Rating& recommended(std::span<const Rating> ratings, double least_efficiency) {
    constexpr double least_gain = 1.05;
    const Rating* best = &ratings.front();
    for (const Rating& rating : ratings) {
        if (rating.projected.setting.lookahead != best->projected.setting.lookahead) continue;
        if (rating.efficiency() >= least_efficiency && rating.speedup > least_gain * best->speedup) best = &rating;
    }
    return *best;
}

std::string report_json(const ScalingResults& findings) { return Report(findings).json(); }
std::string report_text(const ScalingResults& findings) { return Report(findings).text(); }

}  // namespace herald::scaling
