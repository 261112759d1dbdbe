#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <memory>
#include <new>
#include <utility>

#include <fmt/core.h>
#include <xxhash.h>

#include "herald/models/scenario/merge.h"
#include "herald/support/json/document.h"
#include "herald/support/quantity.h"

namespace herald {
namespace {

class Hasher {
  public:
    Hasher() {
        if (!state_) throw std::bad_alloc();
        XXH3_128bits_reset(state_.get());
    }

    void add(Json value) {
        switch (value.kind()) {
            case JsonKind::object:
                return add_object(value);
            case JsonKind::list:
                add_word('[', 0);
                for (const Json element : value) add(element);
                return add_word(']', 0);
            case JsonKind::number:
                return add_number(value);
            default:
                return add_text(value.is(JsonKind::string) ? 's' : 'w', value.text());
        }
    }

    void add_file(std::string_view bytes) { add_text('f', bytes); }

    std::string finish() {
        flush();
        const XXH128_hash_t hash = XXH3_128bits_digest(state_.get());
        return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
    }

  private:
    struct Member {
        std::string_view key;
        Json value;
    };

    struct Number {
        std::string_view spelling;
        char tag = 0;
        std::uint64_t word = 0;
    };

    void add_object(Json object) {
        const std::size_t first = members_.size();
        for (const Json member : object) {
            if (!member.is(JsonKind::null)) members_.push_back({member.key(), member});
        }
        // Lengths mostly decide, and are quicker to compare than letters.
        const auto before = [](const Member& a, const Member& b) {
            return a.key.size() != b.key.size() ? a.key.size() < b.key.size() : a.key < b.key;
        };
        std::sort(members_.begin() + static_cast<std::ptrdiff_t>(first), members_.end(), before);
        add_word('{', 0);
        for (std::size_t i = first; i < members_.size(); ++i) {
            add_text('k', members_[i].key);
            add(members_[i].value);
        }
        add_word('}', 0);
        members_.resize(first);
    }

    /// Whole numbers count exactly, and others as the nearest double. A double cannot tell times beyond 2^53 ps apart,
    /// so those count as the whole number that they are read as.
    static Number read_number(std::string_view text) {
        const std::optional<Decimal> number = parse_decimal(text);
        if (!number) return {text, 'w'};
        const std::optional<std::uint64_t> whole = number->rounded();
        if (whole && (number->is_whole() || *whole >= std::uint64_t{1} << 52U)) return {text, 'i', *whole};
        return {text, 'd', std::bit_cast<std::uint64_t>(number->to_double())};
    }

    void add_number(Json value) {
        Number& number = last_numbers_[value.key_number() % last_numbers_.size()];
        if (!same_text(number.spelling, value.text())) number = read_number(value.text());
        if (number.tag == 'w') return add_text('w', number.spelling);
        add_word(number.tag, number.word);
    }

    void add_text(char tag, std::string_view text) {
        add_word(tag, text.size());
        add_bytes(text.data(), text.size());
    }

    void add_word(char tag, std::uint64_t word) {
        static_assert(std::endian::native == std::endian::little, "the hash must be the same on every machine");
        if (buffer_.size() - filled_ < 1 + sizeof word) flush();
        char* const bytes = buffer_.data() + std::exchange(filled_, filled_ + 1 + sizeof word);
        bytes[0] = tag;
        std::memcpy(bytes + 1, &word, sizeof word);
    }

    void add_bytes(const void* bytes, std::size_t size) {
        if (size > buffer_.size() - filled_) {
            flush();
            XXH3_128bits_update(state_.get(), bytes, size);
            return;
        }
        std::memcpy(buffer_.data() + filled_, bytes, size);
        filled_ += size;
    }

    void flush() { XXH3_128bits_update(state_.get(), buffer_.data(), std::exchange(filled_, 0)); }

    std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state_{XXH3_createState(), XXH3_freeState};
    std::array<char, 4096> buffer_{};  ///< The library is slow on pieces of a few bytes.
    std::size_t filled_ = 0;
    std::array<Number, 64> last_numbers_{};  ///< By key, as the objects of a long list mostly repeat them.
    std::vector<Member> members_;            ///< Of all the objects that are open, the innermost last.
};

}  // namespace

std::string content_hash(Json value, std::span<const std::string> named_files) {
    Hasher hasher;
    hasher.add(value);
    for (const std::string& bytes : named_files) hasher.add_file(bytes);
    return hasher.finish();
}

}  // namespace herald
