#pragma once

#include <map>

#include "herald/models/qkd/protocols/relay.h"

/// From sifted bits to secret ones, in blocks, of which many may be under way at once:
///
///     sender     Sample -->            Parities -->     (repeated)    Parities -->         Verdict -->
///     receiver           <-- Estimate              <-- Questions                 <-- Check
///
/// Both ends drop a block after `Estimate` if it could give no secret, and after `Verdict` if their hashes differ.
namespace herald::qkd {

/// The sender's side of post-processing in one session. Its bits count as the right ones.
class DistillingSender {
  public:
    DistillingSender(Environment& environment, std::uint32_t session);

    /// Starts on each whole block of `sifted`, and removes it from there.
    void take_blocks(Context& context, Bits& sifted);
    /// Each of these answers one of the receiver's messages. A verified block's secret bits go to `relay`.
    void receive(Context& context, const Estimate& estimate);
    void receive(Context& context, const Questions& questions, std::span<const Cut> cuts);
    void receive(Context& context, const Check& check, Relay& relay);

  private:
    struct Block {
        Bits bits;
        std::optional<ParitySource> parities{};
    };

    Environment* environment_;
    std::uint32_t session_;
    ClassicalLink link_;
    std::uint64_t started_ = 0;
    std::map<std::uint64_t, Block> blocks_;
};

/// The receiver's side of post-processing in one session. It corrects its bits to match the sender's.
class DistillingReceiver {
  public:
    DistillingReceiver(Environment& environment, std::uint32_t session);

    /// Starts on a block, which it removes from the front of `sifted`, and answers with the errors in the sample.
    void receive(Context& context, const Sample& sample, Words disclosed, Bits& sifted);
    /// Corrects what it can, and answers with more questions or with a check.
    void receive(Context& context, const Parities& parities, std::span<const std::uint64_t> answers);
    /// Ends a block. If it was verified, its secret bits go to `relay`.
    void receive(Time now, const Verdict& verdict, Relay& relay);

  private:
    struct Block {
        Bits bits;  ///< Until the corrector takes them.
        std::uint64_t sample_errors = 0;
        std::optional<Corrector> corrector{};
    };

    Environment* environment_;
    std::uint32_t session_;
    ClassicalLink link_;
    SessionEnd* end_;
    std::map<std::uint64_t, Block> blocks_;
};

}  // namespace herald::qkd
