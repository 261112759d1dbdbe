#include "herald/models/qkd/protocols/statistics.h"

#include <algorithm>

#include "herald/support/random.h"

namespace herald::qkd {
namespace {

void put_record(Bytes& bytes, const KeyRecord& record) {
    put(bytes, record.bits);
    put(bytes, record.hash);
    put(bytes, record.kept.size());
    put_list(bytes, record.kept.words());
}

KeyRecord take_record(ByteReader& reader) {
    KeyRecord record;
    record.bits = reader.take<std::uint64_t>();
    record.hash = reader.take<std::uint64_t>();
    const auto size = reader.take<std::size_t>();
    Words words;
    reader.append_list(words);
    record.kept = Bits(size, std::move(words));
    return record;
}

}  // namespace

void KeyRecord::add(const Bits& key, bool keep) {
    bits += key.size();
    for (const std::uint64_t word : key.words()) hash = split(hash, word);
    if (keep) kept.append(key);
}

void KeyRecord::add_keys(std::span<const std::uint64_t> keys, std::uint32_t size, bool keep) {
    for (; !keys.empty(); keys = keys.subspan(words_for(size))) {
        const std::span key = keys.first(words_for(size));
        add(Bits(size, {key.begin(), key.end()}), keep);
    }
}

void RequestEnd::confirm(std::uint64_t count, std::uint32_t size, bool keep) {
    const auto end =
        unconfirmed.begin() + static_cast<std::ptrdiff_t>(std::min(count * words_for(size), unconfirmed.size()));
    keys.add_keys(Words(unconfirmed.begin(), end), size, keep);
    unconfirmed.erase(unconfirmed.begin(), end);
}

Bytes Statistics::pack() const {
    Bytes bytes;
    timeline.put_into(bytes);
    for (const auto* ends : {&senders, &receivers}) {
        put(bytes, ends->size());
        for (const auto& [session, end] : *ends) {
            put(bytes, session);
            put(bytes, end.counts);
            put_record(bytes, end.secret);
            put_record(bytes, end.pads);
        }
    }
    for (const auto* ends : {&initiators, &responders}) {
        put(bytes, ends->size());
        for (const auto& [request, end] : *ends) {
            put(bytes, request);
            put_record(bytes, end.keys);
            put(bytes, end.last_key);
            put_list(bytes, Words(end.unconfirmed.begin(), end.unconfirmed.end()));
        }
    }
    return bytes;
}

void Statistics::merge(const Bytes& packed) {
    ByteReader reader(packed);
    timeline.add_from(reader);
    for (auto* ends : {&senders, &receivers}) {
        for (auto left = reader.take<std::size_t>(); left > 0; --left) {
            SessionEnd& end = (*ends)[reader.take<std::uint32_t>()];
            end = {reader.take<SessionCounts>(), take_record(reader), take_record(reader)};
        }
    }
    for (auto* ends : {&initiators, &responders}) {
        for (auto left = reader.take<std::size_t>(); left > 0; --left) {
            RequestEnd& end = (*ends)[reader.take<std::uint32_t>()];
            end.keys = take_record(reader);
            end.last_key = reader.take<Time>();
            Words unconfirmed;
            reader.append_list(unconfirmed);
            end.unconfirmed.assign(unconfirmed.begin(), unconfirmed.end());
        }
    }
}

}  // namespace herald::qkd
