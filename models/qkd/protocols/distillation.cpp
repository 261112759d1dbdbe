#include "herald/models/qkd/protocols/distillation.h"

#include "herald/models/qkd/distill/secret_length.h"
#include "herald/models/qkd/distill/toeplitz.h"

namespace herald::qkd {
namespace {

std::uint64_t check_hash(const Bits& bits, std::uint64_t seed) {
    return toeplitz_hash(bits, check_bits, seed).words()[0];
}

Bits amplified(const Session& session, const Bits& bits, std::uint64_t errors, std::uint32_t parities,
               std::uint64_t seed) {
    const std::uint32_t length = secret_length(session, static_cast<std::uint32_t>(bits.size()),
                                               static_cast<std::uint32_t>(errors), parities + check_bits);
    return toeplitz_hash(bits, length, seed);
}

/// Throws if the two ends are out of step.
template <class Stage>
Stage& reached(std::optional<Stage>& stage) {
    if (!stage) throw std::logic_error("a message about a block has come before its error correction began");
    return *stage;
}

}  // namespace

DistillingSender::DistillingSender(Environment& environment, std::uint32_t session)
    : environment_(&environment),
      session_(session),
      link_(environment, session, environment.network.sessions[session].sender) {}

void DistillingSender::take_blocks(Context& context, Bits& sifted) {
    const Protocol& protocol = environment_->network.protocol;
    while (sifted.size() >= protocol.block_size) {
        const Sample sample{{}, started_++, context.random().bits()};
        Bits& bits = blocks_[sample.block].bits = sifted.take_front(protocol.block_size);
        link_.send(context, sample, remove_sample(bits, protocol.sample_size, sample.seed).words());
    }
}

void DistillingSender::receive(Context& context, const Estimate& estimate) {
    if (!is_promising(environment_->network.protocol, environment_->network.sessions[session_], estimate.errors)) {
        blocks_.erase(estimate.block);
        return;
    }
    Block& block = blocks_.at(estimate.block);
    const Bits opening = block.parities.emplace(environment_->permutations, block.bits)
                             .opening(planning_rate(environment_->network.protocol, estimate.errors));
    link_.send(context, Parities{{}, estimate.block}, opening.words());
}

void DistillingSender::receive(Context& context, const Questions& questions, std::span<const Cut> cuts) {
    link_.send(context, Parities{{}, questions.block},
               reached(blocks_.at(questions.block).parities).answer(cuts).words());
}

void DistillingSender::receive(Context& context, const Check& check, Relay& relay) {
    Block& block = blocks_.at(check.block);
    Verdict verdict{{}, check.block};
    if (check_hash(block.bits, check.seed) == check.hash) {
        verdict.verified = 1;
        verdict.seed = context.random().bits();
        const Bits secret = amplified(environment_->network.sessions[session_], block.bits, check.corrected,
                                      reached(block.parities).leaked(), verdict.seed);
        if (link_.arrives(context))
            environment_->statistics.senders[session_].secret.add(secret, environment_->keep_keys);
        verdict.stored = relay.store(session_, secret);
    }
    blocks_.erase(check.block);
    link_.send(context, verdict);
    relay.serve(context, session_);
}

DistillingReceiver::DistillingReceiver(Environment& environment, std::uint32_t session)
    : environment_(&environment),
      session_(session),
      link_(environment, session, environment.network.sessions[session].receiver),
      end_(&environment.statistics.receivers[session]) {}

void DistillingReceiver::receive(Context& context, const Sample& sample, Words disclosed, Bits& sifted) {
    const Protocol& protocol = environment_->network.protocol;
    Bits bits = sifted.take_front(protocol.block_size);
    const std::uint64_t errors = remove_sample(bits, protocol.sample_size, sample.seed)
                                     .distance(Bits(protocol.sample_size, std::move(disclosed)));
    end_->counts.sampled_bits += protocol.sample_size;
    end_->counts.sampled_errors += errors;
    if (is_promising(environment_->network.protocol, environment_->network.sessions[session_], errors)) {
        blocks_[sample.block] = {std::move(bits), errors};
    } else {
        ++end_->counts.rejected_blocks;
    }
    link_.send(context, Estimate{{}, sample.block, errors});
}

void DistillingReceiver::receive(Context& context, const Parities& parities, std::span<const std::uint64_t> answers) {
    Block& block = blocks_.at(parities.block);
    if (block.corrector) {
        block.corrector->learn(answers);
    } else {
        block.corrector.emplace(environment_->permutations, std::move(block.bits),
                                planning_rate(environment_->network.protocol, block.sample_errors), answers);
    }
    Corrector& corrector = reached(block.corrector);
    if (const std::span<const Cut> cuts = corrector.questions(); !cuts.empty()) {
        return link_.send(context, Questions{{}, parities.block}, cuts);
    }
    const std::uint64_t seed = context.random().bits();
    link_.send(context, Check{{}, parities.block, seed, check_hash(corrector.bits(), seed), corrector.corrected()});
}

void DistillingReceiver::receive(Time now, const Verdict& verdict, Relay& relay) {
    SessionCounts& counts = end_->counts;
    if (verdict.verified != 0) {
        const Corrector& corrector = reached(blocks_.at(verdict.block).corrector);
        const Bits secret = amplified(environment_->network.sessions[session_], corrector.bits(), corrector.corrected(),
                                      corrector.leaked(), verdict.seed);
        relay.store(session_, secret, verdict.stored);
        end_->secret.add(secret, environment_->keep_keys);
        environment_->statistics.timeline.at(now).secret += secret.size();
        ++counts.verified_blocks;
        counts.corrected_bits += corrector.corrected();
        counts.leaked_bits += corrector.leaked() + check_bits;
        counts.stored_keys += verdict.stored;
    } else {
        ++counts.failed_blocks;
    }
    blocks_.erase(verdict.block);
}

}  // namespace herald::qkd
