#include "herald/tools/purify/outputs.h"

#include <utility>

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/models/wording.h"

namespace herald::study {

void Page::put_into(Bytes& bytes) const {
    for (const std::string* text : {&csv, &stages, &shown}) put_list(bytes, *text);
}

Page Page::take_from(ByteReader& reader) {
    Page page;
    for (std::string* text : {&page.csv, &page.stages, &page.shown}) reader.append_list(*text);
    return page;
}

Outputs::Outputs(const Study& study, const OutputOptions& options)
    : options_(options), format_(study), points_(study.setup().grid.size()) {
    if ((options.json ? 1 : 0) + (options.out == "-" ? 1 : 0) + (options.stages == "-" ? 1 : 0) > 1) {
        throw InputError("only one of --json, --out - and --stages - can have standard output");
    }
}

void Outputs::add(Page& page, std::uint64_t index, const Point& point, const Result& result) const {
    if (options_.out) format_.add_csv(page.csv, point, result);
    if (options_.stages) format_.add_stages(page.stages, point, result);
    if (options_.json) {
        if (points_ == 1) {
            format_.add_json(page.shown, point, result);
            page.shown += ",\n ";
        }
        page.shown += index == 0 ? "\"points\": [\n  {" : ",\n  {";
        format_.add_json(page.shown, point, result);
        page.shown += '}';
    } else if (shows_table() && index < most_points_shown) {
        page.shown += points_ == 1 ? format_.description(point, result) : format_.table_row(point, result);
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
    if (csv_) csv_->write(page.csv);
    if (stages_) stages_->write(page.stages);
    waiting_ += options_.out == "-" ? page.csv : options_.stages == "-" ? page.stages : page.shown;
    if (!shows_table()) print_result(std::exchange(waiting_, {}));
}

void Outputs::finish() {
    if (csv_) csv_->finish();
    if (stages_) stages_->finish();
    if (options_.json) waiting_ += "\n ]}\n";
    if (shows_table() && points_ > most_points_shown) {
        waiting_ +=
            fmt::format("... and {} more; {}\n", grouped(points_ - most_points_shown),
                        options_.out ? printable(*options_.out) + " has them all" : "--out or --json gives them all");
    }
    print_result(waiting_);
}

}  // namespace herald::study
