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

ClassicalLink Relay::link_of(const Context& context, std::uint32_t hop) const {
    return {*environment_, network().hops[hop].session, context.self()};
}

bool Relay::decides(const Context& context, std::uint32_t hop) const {
    return network().sessions[network().hops[hop].session].sender == context.self();
}

Relay::Pool& Relay::pool_of(std::uint32_t session) {
    if (const auto found = pools_.find(session); found != pools_.end()) return found->second;
    return pools_.emplace(session, Pool{KeyQueue(network().protocol.key_size)}).first->second;
}

KeyQueue& Relay::queue_of(std::uint32_t hop) {
    return queues_.try_emplace(hop, network().protocol.key_size).first->second;
}

Words Relay::take_pads(const Context& context, std::uint32_t hop, std::uint64_t keys) {
    const std::uint32_t session = network().hops[hop].session;
    if (!decides(context, hop)) environment_->statistics.receivers[session].counts.spent_keys += keys;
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
        auto turn = pool.wanted.lower_bound(pool.next_hop);
        if (turn == pool.wanted.end()) turn = pool.wanted.begin();
        ++dealt[turn->first];
        pool.next_hop = turn->first + 1;
        if (--turn->second == 0) pool.wanted.erase(turn);
    }
    for (const auto& [hop, keys] : dealt) {
        if (network().hops[hop].from == context.self()) {
            send_padded(context, hop, keys);
        } else {
            queue_of(hop).add(take_pads(context, hop, keys));
            link_of(context, hop).send_to(context, hop, Grant{{}, keys});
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
    auto& unconfirmed = environment_->statistics.initiators[request].unconfirmed;
    unconfirmed.insert(unconfirmed.end(), keys.begin(), keys.end());
    pass_on(context, asked.first_hop, keys);
}

void Relay::pass_on(Context& context, std::uint32_t hop, std::span<const std::uint64_t> keys) {
    queue_of(hop).add(keys);
    const Want want{{}, keys_in(keys, network())};
    if (decides(context, hop)) return receive(context, hop, want);
    link_of(context, hop).send_to(context, hop, want);
}

void Relay::receive(Context& context, std::uint32_t hop, const Want& want) {
    const std::uint32_t session = network().hops[hop].session;
    pool_of(session).wanted[hop] += want.keys;
    serve(context, session);
}

void Relay::receive(Context& context, std::uint32_t hop, const Grant& grant) { send_padded(context, hop, grant.keys); }

void Relay::send_padded(Context& context, std::uint32_t hop, std::uint64_t keys) {
    const Words pads = take_pads(context, hop, keys);
    if (environment_->keep_keys) {
        auto& ends = decides(context, hop) ? environment_->statistics.senders : environment_->statistics.receivers;
        ends[network().hops[hop].session].pads.add_keys(pads, network().protocol.key_size, true);
    }
    Words padded = queue_of(hop).take(keys);
    apply_pads(padded, pads);
    link_of(context, hop).send_to(context, hop, Padded{}, padded);
}

void Relay::receive(Context& context, std::uint32_t hop, const Padded& /*padded*/, Words keys) {
    const std::uint64_t count = keys_in(keys, network());
    apply_pads(keys, decides(context, hop) ? queue_of(hop).take(count) : take_pads(context, hop, count));
    const std::uint32_t request = network().hops[hop].request;
    if (hop != network().requests[request].last_hop) return pass_on(context, hop + 1, keys);
    RequestEnd& end = environment_->statistics.responders[request];
    end.keys.add_keys(keys, network().protocol.key_size, environment_->keep_keys);
    end.last_key = context.now();
    link_of(context, hop).send_to(context, hop, Receipt{{}, count});
}

void Relay::receive(Context& context, std::uint32_t hop, const Receipt& receipt) {
    const std::uint32_t request = network().hops[hop].request;
    if (hop != network().requests[request].first_hop)
        return link_of(context, hop - 1).send_to(context, hop - 1, receipt);
    origins_[request].confirmed += receipt.keys;
    environment_->statistics.initiators[request].confirm(receipt.keys, network().protocol.key_size,
                                                         environment_->keep_keys);
    draw_keys(context, request);
}

}  // namespace herald::qkd
