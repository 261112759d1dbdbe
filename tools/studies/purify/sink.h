#pragma once

#include <string>

#include "herald/models/purification/study/study.h"
#include "herald/support/bytes.h"

namespace herald::study {

/// What some points add to each output, in the form that their sink gives it. Workers make it, and rank 0 writes it.
struct Page {
    std::uint64_t points = 0;
    std::string rows{};
    std::string stages{};
    std::string rest{};

    void put_into(Bytes& bytes) const {
        put(bytes, points);
        for (const std::string* text : {&rows, &stages, &rest}) put_list(bytes, *text);
    }

    static Page take_from(ByteReader& reader) {
        Page page{.points = reader.take<std::uint64_t>()};
        for (std::string* text : {&page.rows, &page.stages, &page.rest}) reader.append_list(*text);
        return page;
    }
};

/// Where a study's results go.
class Sink {
  public:
    Sink() = default;
    Sink(const Sink&) = delete;
    Sink& operator=(const Sink&) = delete;
    virtual ~Sink() = default;

    /// Called on any thread of any rank.
    virtual void add(Page& page, std::uint64_t index, const Point& point, const Result& result) const = 0;
    /// Called on rank 0, in the order of the points.
    virtual void write(const Page& page) = 0;
};

}  // namespace herald::study
