#include "herald/tools/studies/purify/sweep.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/purification/study/exact.h"
#include "herald/models/purification/study/sampled.h"
#include "herald/support/wording.h"
#include "herald/tools/driver/first_rank.h"

namespace herald::study {
namespace {

void sweep_exactly(const Study& study, Crew& crew, Sink& sink, const Sweep::Advance& advance) {
    const std::uint64_t points = study.setup().grid.size();
    const auto work = [&](qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end, Bytes& bytes) {
        constexpr std::size_t usual_row_bytes = 160;
        Page page{.points = end - begin};
        page.rows.reserve((end - begin) * usual_row_bytes);
        evaluate_exactly(study, runner, begin, end, crew.batch(),
                         [&](std::uint64_t index, const Point& point, const Result& result) {
                             sink.add(page, index, point, result);
                         });
        page.put_into(bytes);
    };
    crew.run(
        points, std::min<std::uint64_t>(points_at_once(study), 64 * crew.batch()), work,
        [&](ByteReader& reader) { sink.write(Page::take_from(reader)); },
        [&](std::uint64_t done) { advance(static_cast<double>(done)); });
}

/// Every rank gets the tallies.
std::vector<Tally> tally_samples(const SampleJob& job, std::uint64_t samples, Crew& crew, Transport& transport,
                                 const std::function<void(std::uint64_t)>& advance) {
    const auto work = [&](qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end, Bytes& bytes) {
        std::vector<Tally> own(job.tallies);
        job.add(runner, begin, end, own);
        for (const Tally& tally : own) put(bytes, tally);
    };
    std::vector<Tally> tallies(job.tallies);
    const auto take = [&](ByteReader& reader) {
        for (Tally& tally : tallies) tally.units += reader.take<Tally>().units;
    };
    crew.run(samples, job.at_once, work, take, advance);

    share_list(transport, tallies);
    return tallies;
}

void sweep_by_sampling(const Study& study, const SweepOptions& options, Crew& crew, Sink& sink,
                       const Sweep::Advance& advance, Transport& transport) {
    const Grid& grid = study.setup().grid;
    for (std::uint64_t index = 0; index < grid.size(); ++index) {
        const Point point = grid[index];
        const Result result =
            evaluate_by_sampling(study, point, options.samples, options.seed, [&](const SampleJob& job) {
                return tally_samples(job, options.samples, crew, transport, [&](std::uint64_t done) {
                    const double steps = static_cast<double>(job.step) +
                                         static_cast<double>(done) / static_cast<double>(options.samples);
                    advance(static_cast<double>(index) + steps / static_cast<double>(study.steps(point).size()));
                });
            });
        if (transport.rank() != 0) continue;
        Page page{.points = 1};
        sink.add(page, index, point, result);
        sink.write(page);
    }
}

}  // namespace

Sweep::Sweep(const Study& study, const SweepOptions& options, Transport& transport)
    : study_(study),
      options_(options),
      transport_(transport),
      crew_(study, options.crew, study.sampled() ? options.samples : study.setup().grid.size(), transport) {}

std::string Sweep::json_members() const {
    std::string text = fmt::format(
        R"("format": 1, "version": "{}", "protocol": {}, "pump": {}, "method": "{}", "live_pairs": {}, "kept_pairs": {}, "backend": {})",
        HERALD_VERSION, json_string(study_.setup().protocol.name), study_.setup().pumps,
        study_.sampled() ? "sampled" : "exact", study_.needs().live_pairs, study_.kept().size(),
        json_string(crew_.backend()));
    if (study_.sampled())
        text += fmt::format(R"(, "samples": {}, "seed": {}, "confidence": {})", options_.samples, options_.seed,
                            confidence);
    return text;
}

bool Sweep::run(Sink& sink, const Advance& advance) {
    try {
        if (study_.sampled()) {
            sweep_by_sampling(study_, options_, crew_, sink, advance, transport_);
        } else {
            sweep_exactly(study_, crew_, sink, advance);
        }
    } catch (const Interrupted&) {
        return false;
    }
    return true;
}

}  // namespace herald::study
