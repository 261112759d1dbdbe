#include "herald/tools/studies/purify/outputs.h"

#include <utility>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::study {

Outputs::Outputs(const Study& study, const OutputOptions& options)
    : options_(options), format_(study), points_(study.setup().grid.size()) {
    if ((options.json ? 1 : 0) + (options.out == "-" ? 1 : 0) + (options.stages == "-" ? 1 : 0) > 1) {
        throw InputError("only one of --json, --out - and --stages - can have standard output");
    }
}

void Outputs::add(Page& page, std::uint64_t index, const Point& point, const Result& result) const {
    if (options_.out) format_.add_csv(page.rows, point, result);
    if (options_.stages) format_.add_stages(page.stages, point, result);
    if (options_.json) {
        if (points_ == 1) {
            format_.add_json(page.rest, point, result);
            page.rest += ",\n ";
        }
        page.rest += index == 0 ? "\"points\": [\n  {" : ",\n  {";
        format_.add_json(page.rest, point, result);
        page.rest += '}';
    } else if (shows_table() && index < most_points_shown) {
        page.rest += points_ == 1 ? format_.description(point, result) : format_.table_row(point, result);
    }
}

void Outputs::open() {
    const auto existing = options_.force ? OutputFile::Existing::replace : OutputFile::Existing::refuse;
    if (options_.out && options_.out != "-") csv_.emplace(*options_.out, existing);
    if (options_.stages && options_.stages != "-") stages_.emplace(*options_.stages, existing);
}

void Outputs::start(const std::string& members, const std::string& title) {
    if (options_.json) waiting_ = "{" + members + ",\n ";
    if (shows_table()) waiting_ = title + "\n\n" + (points_ == 1 ? "" : format_.table_header());
    if (options_.out == "-") waiting_ = format_.csv_header();
    if (options_.stages == "-") waiting_ = format_.stages_header();
    if (csv_) csv_->write(format_.csv_header());
    if (stages_) stages_->write(format_.stages_header());
}

void Outputs::write(const Page& page) {
    written_ += page.points;
    if (csv_) csv_->write(page.rows);
    if (stages_) stages_->write(page.stages);
    waiting_ += options_.out == "-" ? page.rows : options_.stages == "-" ? page.stages : page.rest;
    if (!shows_table()) print_result(std::exchange(waiting_, {}));
}

void Outputs::finish() {
    if (written_ > 0) {
        if (csv_ && written_ < points_) csv_->mark_partial();
        if (stages_ && written_ < points_) stages_->mark_partial();
        if (stages_) stages_->flush();
        if (csv_) csv_->finish();
        if (stages_) stages_->finish();
    }
    if (options_.json) {
        waiting_ +=
            fmt::format("{}],\n \"partial\": {}}}\n", written_ == 0 ? "\"points\": [" : "\n ", written_ < points_);
    }
    if (shows_table() && written_ > most_points_shown) {
        waiting_ +=
            fmt::format("... and {} more; {}\n", grouped(written_ - most_points_shown),
                        options_.out ? printable(*options_.out) + " has them all" : "--out or --json gives them all");
    }
    print_result(waiting_);
}

}  // namespace herald::study
