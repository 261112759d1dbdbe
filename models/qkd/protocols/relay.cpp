#include "herald/models/qkd/protocols/relay.h"

#include <algorithm>
#include <functional>

namespace herald::qkd {
namespace {

void apply_pads(Words& keys, const Words& pads) { std::ranges::transform(keys, pads, keys.begin(), std::bit_xor{}); }

std::uint64_t keys_in(std::span<const std::uint64_t> words, const Network& network) {
    return words.size() / words_for(network.protocol.key_size);
}

}  // namespace

Line Relay::line_of(const Context& context, std::uint32_t leg) const {
    return {*workshop_, network().legs[leg].session, context.self()};
}

bool Relay::decides(const Context& context, std::uint32_t leg) const {
    return network().sessions[network().legs[leg].session].sender == context.self();
}

Relay::Pool& Relay::pool_of(std::uint32_t session) {
    if (const auto found = pools_.find(session); found != pools_.end()) return found->second;
    return pools_.emplace(session, Pool{KeyQueue(network().protocol.key_size)}).first->second;
}

KeyQueue& Relay::queue_of(std::uint32_t leg) {
    return queues_.try_emplace(leg, network().protocol.key_size).first->second;
}

Words Relay::take_pads(const Context& context, std::uint32_t leg, std::uint64_t keys) {
    const std::uint32_t session = network().legs[leg].session;
    if (!decides(context, leg)) workshop_->ledger.receivers[session].counts.spent_keys += keys;
    return pool_of(session).keys.take(keys);
}

std::uint32_t Relay::store(std::uint32_t session, const Bits& secret, std::uint32_t most) {
    const Protocol& protocol = network().protocol;
    Pool& pool = pool_of(session);
    pool.rest.append(secret);
    const std::uint64_t whole = pool.rest.size() / protocol.key_size;
    const Bits keys = pool.rest.take_front(whole * protocol.key_size);
    const std::uint64_t stored = std::min<std::uint64_t>({whole, most, protocol.pool_size - pool.keys.size()});
    for (std::uint64_t key = 0; key < stored; ++key) {
        pool.keys.add(keys.slice(key * protocol.key_size, protocol.key_size).words());
    }
    return static_cast<std::uint32_t>(stored);
}

void Relay::serve(Context& context, std::uint32_t session) {
    Pool& pool = pool_of(session);
    std::map<std::uint32_t, std::uint64_t> dealt;
    for (std::uint64_t left = pool.keys.size(); left > 0 && !pool.wanted.empty(); --left) {
        auto turn = pool.wanted.lower_bound(pool.next_leg);
        if (turn == pool.wanted.end()) turn = pool.wanted.begin();
        ++dealt[turn->first];
        pool.next_leg = turn->first + 1;
        if (--turn->second == 0) pool.wanted.erase(turn);
    }
    for (const auto& [leg, keys] : dealt) {
        if (network().legs[leg].from == context.self()) {
            send_padded(context, leg, keys);
        } else {
            queue_of(leg).add(take_pads(context, leg, keys));
            line_of(context, leg).send_to(context, leg, Grant{{}, keys});
        }
    }
}

void Relay::draw_keys(Context& context, std::uint32_t request) {
    Origin& origin = origins_[request];
    const KeyRequest& asked = network().requests[request];
    const std::uint64_t count =
        std::min(asked.window - (origin.drawn - origin.confirmed), asked.keys.value_or(UINT64_MAX) - origin.drawn);
    if (count == 0) return;
    Words keys;
    for (std::uint64_t key = 0; key < count; ++key) {
        for (std::size_t done = 0; done < network().protocol.key_size; done += 64) {
            keys.push_back(context.random().bits() & low_bits(network().protocol.key_size - done));
        }
    }
    origin.drawn += count;
    auto& unconfirmed = workshop_->ledger.initiators[request].unconfirmed;
    unconfirmed.insert(unconfirmed.end(), keys.begin(), keys.end());
    pass_on(context, asked.first_leg, keys);
}

void Relay::pass_on(Context& context, std::uint32_t leg, std::span<const std::uint64_t> keys) {
    queue_of(leg).add(keys);
    const Want want{{}, keys_in(keys, network())};
    if (decides(context, leg)) return receive(context, leg, want);
    line_of(context, leg).send_to(context, leg, want);
}

void Relay::receive(Context& context, std::uint32_t leg, const Want& want) {
    const std::uint32_t session = network().legs[leg].session;
    pool_of(session).wanted[leg] += want.keys;
    serve(context, session);
}

void Relay::receive(Context& context, std::uint32_t leg, const Grant& grant) { send_padded(context, leg, grant.keys); }

void Relay::send_padded(Context& context, std::uint32_t leg, std::uint64_t keys) {
    const Words pads = take_pads(context, leg, keys);
    if (workshop_->keep_keys) {
        auto& ends = decides(context, leg) ? workshop_->ledger.senders : workshop_->ledger.receivers;
        ends[network().legs[leg].session].pads.add_keys(pads, network().protocol.key_size, true);
    }
    Words padded = queue_of(leg).take(keys);
    apply_pads(padded, pads);
    line_of(context, leg).send_to(context, leg, Padded{}, padded);
}

void Relay::receive(Context& context, std::uint32_t leg, const Padded& /*padded*/, Words keys) {
    const std::uint64_t count = keys_in(keys, network());
    apply_pads(keys, decides(context, leg) ? queue_of(leg).take(count) : take_pads(context, leg, count));
    const std::uint32_t request = network().legs[leg].request;
    if (leg != network().requests[request].last_leg) return pass_on(context, leg + 1, keys);
    RequestEnd& notes = workshop_->ledger.responders[request];
    notes.keys.add_keys(keys, network().protocol.key_size, workshop_->keep_keys);
    notes.last_key = context.now();
    line_of(context, leg).send_to(context, leg, Receipt{{}, count});
}

void Relay::receive(Context& context, std::uint32_t leg, const Receipt& receipt) {
    const std::uint32_t request = network().legs[leg].request;
    if (leg != network().requests[request].first_leg)
        return line_of(context, leg - 1).send_to(context, leg - 1, receipt);
    origins_[request].confirmed += receipt.keys;
    workshop_->ledger.initiators[request].confirm(receipt.keys, network().protocol.key_size, workshop_->keep_keys);
    draw_keys(context, request);
}

}  // namespace herald::qkd
