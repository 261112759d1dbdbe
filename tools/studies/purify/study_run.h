#pragma once

#include "herald/support/json/json_writer.h"
#include "herald/tools/studies/purify/sink.h"
#include "herald/tools/studies/purify/trial_workers.h"

namespace herald::study {

/// How a study is evaluated. `samples` and `seed` matter only to a sampled one.
struct StudyOptions {
    std::uint64_t samples = 1000;
    std::uint64_t seed = 0;
    WorkerOptions workers;
};

/// Evaluates every point of a study. All ranks make every call together, except `write_members`.
class StudyRun {
  public:
    /// Receives, on rank 0, the number of points that are done. The count may have a fraction.
    using Advance = std::function<void(double)>;

    /// Throws `InputError` if the study does not fit in memory. The arguments must outlive it.
    StudyRun(const Study& study, const StudyOptions& options, Transport& transport);

    /// Writes the members that describe the study into a JSON object. Only rank 0 may call it.
    void write_members(JsonWriter& json) const;

    /// Gives the points to `sink` in order. Returns false if it was stopped; the sink then has the first points, each
    /// of them complete.
    bool run(ResultSink& sink, const Advance& advance);

    /// Ends the sessions with a server, if there are any.
    void disconnect() { workers_.disconnect(); }

  private:
    const Study& study_;
    const StudyOptions& options_;
    Transport& transport_;
    TrialWorkers workers_;
};

}  // namespace herald::study
