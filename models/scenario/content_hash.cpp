#include "herald/models/scenario/content_hash.h"

#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <new>

#include <fmt/core.h>
#include <xxhash.h>

#include "herald/models/scenario/quantity.h"

namespace herald {
namespace {

class Hasher {
  public:
    Hasher() {
        if (!state_) throw std::bad_alloc();
        XXH3_128bits_reset(state_.get());
    }

    void add(Json value) {
        if (pending_.size() > flush_size) flush();
        switch (value.kind()) {
            case JsonKind::object:
                return add_object(value);
            case JsonKind::list:
                pending_ += '[';
                for (const Json element : value) add(element);
                pending_ += ']';
                return;
            case JsonKind::number:
                return add_number(value.text());
            default:
                return add_text(value.is(JsonKind::string) ? 's' : 'w', value.text());
        }
    }

    std::string finish() {
        flush();
        const XXH128_hash_t hash = XXH3_128bits_digest(state_.get());
        return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
    }

  private:
    static constexpr std::size_t flush_size = 1U << 14U;

    void add_object(Json object) {
        const std::size_t first = members_.size();
        for (const Json member : object) {
            if (!member.is(JsonKind::null)) members_.emplace_back(member.key(), member);
        }
        std::sort(members_.begin() + static_cast<std::ptrdiff_t>(first), members_.end(),
                  [](const Member& a, const Member& b) { return a.first < b.first; });
        pending_ += '{';
        for (std::size_t i = first; i < members_.size(); ++i) {
            add_text('k', members_[i].first);
            add(members_[i].second);
        }
        pending_ += '}';
        members_.resize(first);
    }

    /// Whole numbers count exactly, and others as the nearest double. A double cannot tell times beyond 2^53 ps apart,
    /// so those count as the whole number that they are read as.
    void add_number(std::string_view text) {
        const std::optional<Decimal> number = parse_decimal(text);
        if (!number) return add_text('w', text);
        const std::optional<std::uint64_t> whole = number->rounded();
        if (whole && (number->is_whole() || *whole >= std::uint64_t{1} << 52U)) return add_word('i', *whole);
        add_word('d', std::bit_cast<std::uint64_t>(number->to_double()));
    }

    void add_text(char tag, std::string_view text) {
        add_word(tag, text.size());
        pending_ += text;
    }

    void add_word(char tag, std::uint64_t word) {
        std::array<char, 9> bytes{tag};
        for (unsigned i = 0; i < 8; ++i) bytes[i + 1] = static_cast<char>(word >> (8 * i));
        pending_.append(bytes.data(), bytes.size());
    }

    void flush() {
        XXH3_128bits_update(state_.get(), pending_.data(), pending_.size());
        pending_.clear();
    }

    using Member = std::pair<std::string_view, Json>;

    std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state_{XXH3_createState(), XXH3_freeState};
    std::string pending_;
    std::vector<Member> members_;  ///< Of all the objects that are open, the innermost last.
};

}  // namespace

std::string content_hash(Json value) {
    Hasher hasher;
    hasher.add(value);
    return hasher.finish();
}

}  // namespace herald
