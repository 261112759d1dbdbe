#pragma once

#include <string>

#include "herald/models/purification/study/study.h"
#include "herald/support/bytes.h"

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

}  // namespace herald::study
