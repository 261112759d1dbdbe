#include "herald/tools/results/csv.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/unicode.h"

namespace herald {
namespace {

bool looks_like_formula(std::string_view text) {
    // Spreadsheets in East Asian locales take the full-width signs too.
    constexpr auto signs =
        std::to_array<std::string_view>({"=", "+", "-", "@", "\t", "\r", "\n", "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"});
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    return std::ranges::any_of(signs, [&](std::string_view sign) { return text.starts_with(sign); });
}

}  // namespace

std::string csv_text(std::string_view text) {
    const bool quoted = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
    std::string field = quoted ? "\"" : "";
    if (looks_like_formula(text)) field += '\'';
    for (const char character : text) field.append(character == '"' ? 2 : 1, character);
    return quoted ? field + '"' : field;
}

std::string_view without_guard(std::string_view field) {
    return field.starts_with('\'') && looks_like_formula(field.substr(1)) ? field.substr(1) : field;
}

CsvReader::CsvReader(const Source& source) : name_(printable(source.name)), text_(to_utf8(source.bytes)) {
    if (const std::size_t first = text_.find_first_of(",;\t"); first != std::string::npos) separator_ = text_[first];
    // Excel's line that names the separator. What is left of it is a blank row.
    if (constexpr std::string_view mark = "sep="; text_.starts_with(mark)) at_ = mark.size();
}

bool CsvReader::next(std::vector<std::string>& fields) {
    const auto blank = [](const std::string& field) { return field.find_first_not_of(" \t") == std::string::npos; };
    while (at_ < text_.size()) {
        row_line_ = line_;
        fields.assign(1, read_field());
        while (at_ < text_.size() && take() == separator_) fields.push_back(read_field());
        if (!std::ranges::all_of(fields, blank)) return true;
    }
    return false;
}

void CsvReader::fail(std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", name_, row_line_, cause));
}

bool CsvReader::at_end_of_field() const {
    return at_ == text_.size() || text_[at_] == separator_ || text_[at_] == '\r' || text_[at_] == '\n';
}

std::string CsvReader::read_field() {
    std::string field;
    if (text_[at_] != '"') {
        while (!at_end_of_field()) field += take();
        return field;
    }
    take();
    while (true) {
        if (at_ == text_.size()) fail("a quotation is not closed");
        const char character = take();
        if (character == '"' && text_[at_] != '"') break;
        field += character == '"' ? take() : character;
    }
    if (!at_end_of_field()) fail("text follows a closing quotation mark; write \"\" for one inside a field");
    return field;
}

char CsvReader::take() {
    const char character = text_[at_++];
    if (character == '\n' || (character == '\r' && text_[at_] != '\n')) ++line_;
    return character;
}

}  // namespace herald
