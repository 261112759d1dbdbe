#pragma once

#include <string>

#include "herald/models/purification/study/study.h"
#include "herald/support/bytes.h"
#include "herald/support/json/json_writer.h"
#include "herald/tools/studies/purify/trial_workers.h"

namespace herald::study {

/// The output of consecutive points, in the form that their sink chose. A worker fills it, and rank 0 writes it.
struct ResultChunk {
    std::uint64_t points = 0;
    std::string rows{};
    std::string stages{};
    std::string rest{};  ///< Any third output, such as JSON or the terminal's table.

    [[nodiscard]] Bytes pack() const {
        Bytes bytes;
        put(bytes, points);
        for (const std::string* text : {&rows, &stages, &rest}) put_list(bytes, *text);
        return bytes;
    }

    static ResultChunk unpack(ByteReader& reader) {
        ResultChunk chunk{.points = reader.take<std::uint64_t>()};
        for (std::string* text : {&chunk.rows, &chunk.stages, &chunk.rest}) reader.append_list(*text);
        return chunk;
    }
};

/// Where a study's results go.
class ResultSink {
  public:
    ResultSink() = default;
    ResultSink(const ResultSink&) = delete;
    ResultSink& operator=(const ResultSink&) = delete;
    virtual ~ResultSink() = default;

    /// Appends the point numbered `index` to `chunk`. It is called on any thread of any rank.
    virtual void add(ResultChunk& chunk, std::uint64_t index, const Point& point, const Result& result) const = 0;
    /// Writes a filled chunk. It is called on rank 0, in the order of the points.
    virtual void write(const ResultChunk& chunk) = 0;
};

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

    /// Returns reasons to doubt the study, each as a printable line: that its circuit spoils even perfect pairs. Only
    /// rank 0 has any.
    [[nodiscard]] const std::vector<std::string>& doubts() const { return doubts_; }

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
    std::vector<std::string> doubts_;
};

}  // namespace herald::study
