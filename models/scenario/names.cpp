#include "herald/models/scenario/names.h"

#include <bit>
#include <utility>

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"

namespace herald {
namespace {

std::uint32_t hash_of_name(std::string_view name) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(name));
}

}  // namespace

std::size_t Names::slot_of(std::string_view name, std::uint32_t hash) const {
    for (std::size_t probe = hash;; ++probe) {
        const std::size_t index = probe & (slots_.size() - 1);
        const Slot slot = slots_[index];
        if (slot.number == Slot::vacant || (slot.hash == hash && names_[slot.number] == name)) return index;
    }
}

void Names::reserve(std::size_t count) {
    if (2 * count <= slots_.size()) return;
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(std::bit_ceil(2 * count)))) {
        if (slot.number != Slot::vacant) slots_[slot_of(names_[slot.number], slot.hash)] = slot;
    }
}

bool Names::add(std::string_view name) {
    reserve(names_.size() + 1);
    const std::uint32_t hash = hash_of_name(name);
    Slot& slot = slots_[slot_of(name, hash)];
    const bool is_new = slot.number == Slot::vacant;
    if (is_new) slot = {hash, static_cast<std::uint32_t>(names_.size())};
    names_.push_back(name);
    return is_new;
}

std::optional<std::uint32_t> Names::find(std::string_view name) const {
    const std::uint32_t number = slots_[slot_of(name, hash_of_name(name))].number;
    return number == Slot::vacant ? std::nullopt : std::optional(number);
}

std::optional<std::uint32_t> Names::resolve(Json reference, Findings& findings) const {
    if (!reference.is(JsonKind::string) || reference.text().empty()) return std::nullopt;
    const std::optional<std::uint32_t> number = find(reference.text());
    if (!number) {
        constexpr std::size_t most_to_search = 20'000;
        const bool search = !findings.errors.full() && names_.size() <= most_to_search;
        findings.errors.add(reference, fmt::format("there is no {} named {}{}", kind_, in_quotes(reference.text()),
                                                   search ? suggestion(reference.text(), names_) : ""));
    }
    return number;
}

}  // namespace herald
