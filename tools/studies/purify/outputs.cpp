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

void Outputs::add(ResultChunk& chunk, std::uint64_t index, const Point& point, const Result& result) const {
    if (options_.out) format_.add_csv(chunk.rows, point, result);
    if (options_.stages) format_.add_stages(chunk.stages, point, result);
    if (options_.json) {
        JsonWriter json(chunk.rest, JsonLayout::spaced);
        if (!chunk.rest.empty()) json.break_line(2);
        format_.add_json(json, point, result);
    } else if (shows_table() && index < most_points_shown) {
        chunk.rest += points_ == 1 ? format_.description(point, result) : format_.table_row(point, result);
    }
}

void Outputs::open() {
    const auto existing = replace_if(options_.force);
    if (options_.out && options_.out != "-") csv_.emplace(*options_.out, existing);
    if (options_.stages && options_.stages != "-") stages_.emplace(*options_.stages, existing);
    if (csv_ && stages_) csv_->take_room_from(*stages_);
}

void Outputs::start(const StudyRun& sweep, const std::string& title) {
    if (options_.json) sweep.write_members(json_.begin_object());
    if (shows_table()) waiting_ = title + "\n\n" + (points_ == 1 ? "" : format_.table_header());
    if (options_.out == "-") waiting_ = format_.csv_header();
    if (options_.stages == "-") waiting_ = format_.stages_header();
    if (csv_) csv_->write(format_.csv_header());
    if (stages_) stages_->write(format_.stages_header());
}

void Outputs::write(const ResultChunk& chunk) {
    if (csv_) csv_->write(chunk.rows);
    if (stages_) stages_->write(chunk.stages);
    if (options_.json) {
        // The members of an only point stand at the top too.
        if (points_ == 1) json_.break_line(1).raw(std::string_view(chunk.rest).substr(1, chunk.rest.size() - 2));
        if (written_ == 0) json_.break_line(1).key("points").begin_list();
        json_.break_line(2).raw(chunk.rest);
    } else {
        waiting_ += options_.out == "-" ? chunk.rows : options_.stages == "-" ? chunk.stages : chunk.rest;
    }
    written_ += chunk.points;
    if (!shows_table()) print_result(std::exchange(waiting_, {}));
}

std::vector<std::string> Outputs::finish() {
    std::vector<StreamedFile*> files;
    if (csv_ && written_ > 0) files.push_back(&*csv_);
    if (stages_ && written_ > 0) files.push_back(&*stages_);
    for (StreamedFile* file : files) file->flush();
    std::vector<std::string> errors;
    for (StreamedFile* file : files) {
        // The two belong together, so neither replaces an earlier file unless both are whole.
        if (written_ < points_ || failed()) file->mark_partial();
        constexpr std::size_t room_for_messages = 16'384;
        file->leave_room(waiting_.size() + room_for_messages);
        try {
            file->finish();
        } catch (const std::runtime_error& error) {
            errors.emplace_back(error.what());
        }
    }
    if (options_.json) {
        json_.break_line(1);
        if (written_ == 0) json_.key("points").begin_list();
        json_.end().break_line(1).member("partial", written_ < points_).end();
        waiting_ += '\n';
    }
    if (shows_table() && written_ > most_points_shown) {
        waiting_ += fmt::format("... and {} more; {}\n", grouped(written_ - most_points_shown),
                                options_.out && errors.empty() ? printable(*options_.out) + " has them all"
                                                               : "--out or --json gives them all");
    }
    print_result(waiting_);
    return errors;
}

}  // namespace herald::study
