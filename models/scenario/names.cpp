#include "herald/models/scenario/names.h"

#include <algorithm>
#include <bit>
#include <utility>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/json/document.h"
#include "herald/support/unicode.h"
#include "herald/support/wording.h"

namespace herald {
namespace {

std::uint32_t hash_of_name(std::string_view name) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(name));
}

/// Whether `name` has an accent, or a part of a syllable, that Unicode can also join with the character before it.
bool has_loose_marks(std::string_view name) {
    for (CodePoint point; !name.empty(); name.remove_prefix(point.size)) {
        point = first_code_point(name);
        const char32_t code = point.code;
        const bool accent = (code >= 0x300 && code < 0x370) || (code >= 0x653 && code < 0x656);
        if (accent || (code >= 0x1160 && code < 0x1200) || code == 0x3099 || code == 0x309A) return true;
    }
    return false;
}

/// What may have been meant by a name that is none of `names`. Beyond ASCII, two names can differ and look the same.
std::string advice_on(std::string_view name, std::span<const std::string_view> names) {
    std::string advice = suggestion(name, names);
    if (std::ranges::all_of(name, [](unsigned char c) { return c < 0x80; })) return advice;
    advice = fmt::format(" ({}){}", excerpt(json_string(name)), advice);
    if (!has_loose_marks(name) && std::ranges::none_of(names, has_loose_marks)) return advice;
    return advice + " - some names have their accents as characters of their own (Unicode NFD); write all in one form";
}

}  // namespace

std::size_t Names::bucket_of(std::string_view name, std::uint32_t hash) const {
    for (std::size_t probe = hash;; ++probe) {
        const std::size_t index = probe & (buckets_.size() - 1);
        const Bucket bucket = buckets_[index];
        if (bucket.number == Bucket::vacant || (bucket.hash == hash && same_text(names_[bucket.number], name)))
            return index;
    }
}

void Names::reserve(std::size_t count) {
    if (2 * count <= buckets_.size()) return;
    for (const Bucket bucket : std::exchange(buckets_, std::vector<Bucket>(std::bit_ceil(2 * count)))) {
        if (bucket.number != Bucket::vacant) buckets_[bucket_of(names_[bucket.number], bucket.hash)] = bucket;
    }
}

bool Names::add(std::string_view name) {
    reserve(names_.size() + 1);
    const std::uint32_t hash = hash_of_name(name);
    Bucket& bucket = buckets_[bucket_of(name, hash)];
    const bool is_new = bucket.number == Bucket::vacant;
    if (is_new) bucket = {hash, static_cast<std::uint32_t>(names_.size())};
    names_.push_back(name);
    return is_new;
}

std::optional<std::uint32_t> Names::find(std::string_view name) const {
    const std::uint32_t number = buckets_[bucket_of(name, hash_of_name(name))].number;
    return number == Bucket::vacant ? std::nullopt : std::optional(number);
}

std::optional<std::uint32_t> Names::resolve(Json reference, Findings& findings) const {
    if (!reference.is(JsonKind::string) || reference.text().empty()) return std::nullopt;
    const std::optional<std::uint32_t> number = find(reference.text());
    if (number) return number;
    findings.errors.add(reference, "no such name", reference.text(), [&] {
        constexpr std::size_t most_to_search = 20'000;
        const auto searched = std::span(names_).first(names_.size() <= most_to_search ? names_.size() : 0);
        return fmt::format("there is no {} named {}{}", kind_, in_quotes(reference.text()),
                           advice_on(reference.text(), searched));
    });
    return std::nullopt;
}

}  // namespace herald
