#include "herald/tools/studies/purify/study_run.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/purification/study/evaluate.h"
#include "herald/support/diagnostics.h"
#include "herald/tools/driver/first_rank.h"

namespace herald::study {
namespace {

void run_exactly(const Study& study, TrialWorkers& workers, ResultSink& sink, const StudyRun::Advance& advance) {
    const std::uint64_t points = study.setup().grid.size();
    const auto work = [&](qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end) {
        constexpr std::size_t usual_row_bytes = 160;
        ResultChunk chunk{.points = end - begin};
        chunk.rows.reserve((end - begin) * usual_row_bytes);
        evaluate_exactly(study, runner, begin, end, workers.batch(),
                         [&](std::uint64_t index, const Point& point, const Result& result) {
                             sink.add(chunk, index, point, result);
                         });
        return chunk.pack();
    };
    workers.run(points, std::min<std::uint64_t>(points_at_once(study), 64 * workers.batch()), work,
                [&](ByteReader reader, std::uint64_t done) {
                    sink.write(ResultChunk::unpack(reader));
                    advance(static_cast<double>(done));
                });
}

/// Returns the sums over all samples, on every rank.
std::vector<ProbabilitySum> sum_samples(const SampleJob& job, std::uint64_t samples, TrialWorkers& workers,
                                        Transport& transport, const std::function<void(std::uint64_t)>& advance) {
    const auto work = [&](qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end) {
        std::vector<ProbabilitySum> own(job.outputs);
        job.add(runner, begin, end, own);
        Bytes bytes;
        for (const ProbabilitySum& sum : own) put(bytes, sum);
        return bytes;
    };
    std::vector<ProbabilitySum> sums(job.outputs);
    const auto take = [&](ByteReader reader, std::uint64_t done) {
        for (ProbabilitySum& sum : sums) sum.units += reader.take<ProbabilitySum>().units;
        advance(done);
    };
    workers.run(samples, job.at_once, work, take);

    share_list(transport, sums);
    return sums;
}

void run_by_sampling(const Study& study, const StudyOptions& options, TrialWorkers& workers, ResultSink& sink,
                     const StudyRun::Advance& advance, Transport& transport) {
    const Grid& grid = study.setup().grid;
    for (std::uint64_t index = 0; index < grid.size(); ++index) {
        const Point point = grid[index];
        const Result result =
            evaluate_by_sampling(study, point, options.samples, options.seed, [&](const SampleJob& job) {
                return sum_samples(job, options.samples, workers, transport, [&](std::uint64_t done) {
                    const double steps = static_cast<double>(job.step) +
                                         static_cast<double>(done) / static_cast<double>(options.samples);
                    advance(static_cast<double>(index) + steps / static_cast<double>(study.steps(point).size()));
                });
            });
        if (transport.rank() != 0) continue;
        ResultChunk chunk{.points = 1};
        sink.add(chunk, index, point, result);
        sink.write(chunk);
    }
}

/// Returns what the study's circuit makes of perfect pairs without any noise, or nothing if its states are too large
/// for a side check. Small circuits are worked out exactly, and the others from a few kets.
std::optional<Result> result_for_perfect_pairs(const Study& study) {
    constexpr unsigned most_exact_pairs = 4;
    constexpr unsigned most_pairs = 12;
    const unsigned live_pairs = study.needs().live_pairs;
    if (live_pairs > most_pairs) return std::nullopt;
    const Study ideal({.protocol = study.setup().protocol,
                       .grid = {},
                       .method = live_pairs <= most_exact_pairs ? Method::automatic : Method::sampled});
    const auto runner = qsm::embedded_runner(ideal.trials(), qsm::make_cpu_backend());
    if (!ideal.sampled()) {
        Result result;
        evaluate_exactly(ideal, *runner, 0, 1, 1,
                         [&](std::uint64_t, const Point&, const Result& own) { result = own; });
        return result;
    }
    const auto samples = static_cast<std::uint64_t>(std::clamp(1e8 / ideal.needs().work, 1.0, 32.0));
    return evaluate_by_sampling(ideal, ideal.setup().grid[0], samples, 0, [&](const SampleJob& job) {
        std::vector<ProbabilitySum> sums(job.outputs);
        for (std::uint64_t sample = 0; sample < samples; ++sample) job.add(*runner, sample, sample + 1, sums);
        return sums;
    });
}

std::vector<std::string> doubts_about_circuit(const Study& study) {
    const std::string& name = study.setup().protocol.name;
    if (std::ranges::count(purify::built_in_names, name) != 0) return {};
    const std::optional<Result> ideal = result_for_perfect_pairs(study);
    if (!ideal || ideal->fidelity.value >= 1 - 1e-9) return {};
    const double fidelity = ideal->fidelity.value;
    std::string effect = fidelity >= 1e-9 ? fmt::format("their fidelity falls to {:.9g}", fidelity)
                                          : "it fails on them, or leaves another state";
    if (fidelity >= 1e-9 && ideal->fidelity.low != ideal->fidelity.high) effect += " in a few samples";
    return {
        fmt::format("{}: the circuit does not keep perfect pairs in Φ+: {}; side b usually needs the complex "
                    "conjugate of each gate of side a, such as rx(-pi/2) for rx(pi/2)",
                    printable(name), effect)};
}

}  // namespace

StudyRun::StudyRun(const Study& study, const StudyOptions& options, Transport& transport)
    : study_(study),
      options_(options),
      transport_(transport),
      workers_(study, options.workers, study.sampled() ? options.samples : study.setup().grid.size(), transport) {
    if (transport.rank() == 0) doubts_ = doubts_about_circuit(study);
}

void StudyRun::write_members(JsonWriter& json) const {
    json.member("format", 1).member("version", HERALD_VERSION).member("protocol", study_.setup().protocol.name);
    json.member("pump", study_.setup().pumps).member("method", study_.sampled() ? "sampled" : "exact");
    json.member("live_pairs", study_.needs().live_pairs).member("kept_pairs", study_.kept().size());
    json.member("backend", workers_.backend()).member("doubts", doubts_);
    if (!study_.sampled()) return;
    json.member("samples", options_.samples).member("seed", options_.seed).member("confidence", confidence);
}

bool StudyRun::run(ResultSink& sink, const Advance& advance) {
    try {
        if (study_.sampled()) {
            run_by_sampling(study_, options_, workers_, sink, advance, transport_);
        } else {
            run_exactly(study_, workers_, sink, advance);
        }
    } catch (const Interrupted&) {
        return false;
    }
    return true;
}

}  // namespace herald::study
