#pragma once

#include <map>

#include "herald/kernel/sync/post_office.h"
#include "herald/kernel/sync/relaxed.h"
#include "herald/kernel/sync/relaxed_letters.h"
#include "herald/kernel/sync/tokens.h"

namespace herald::relaxed {

/// Starts and ends the rounds of a relaxed run. Round 0 is the starting of the nodes, and is closing from the outset.
class Master {
  public:
    /// `serve` has the global service do a batch, in which rank 0 takes part or not.
    Master(const Team& team, PostOffice& post, const Journal& journal, const Relaxation& relaxation,
           std::function<void(const Serve&, bool)> serve);

    void take(std::uint32_t from, const Join& join, ByteReader& body);
    void take(std::uint32_t from, const Sync& sync, ByteReader& body);
    void take(std::uint32_t from, const Forwarded& forwarded, ByteReader& body);

    [[nodiscard]] SchemeReport report() const;

  private:
    struct Rank {
        Sync last;
        Time mail_due = never;                          ///< Of the scheduled mail that it has not been told to expect.
        std::map<std::uint64_t, std::uint64_t> counts;  ///< The same letters, by sender.
        std::uint64_t round = 0;                        ///< The last that it took part in.
    };

    void start_round();
    void enlist(std::uint32_t rank);
    void close_round();
    void after_answer();
    [[nodiscard]] Sync totals() const;

    const Layout& layout_;
    PostOffice& post_;
    const Journal& journal_;
    std::function<void(const Serve&, bool)> serve_;
    bool needs_closing_;
    WindowTuner tuner_;
    Stopwatch watch_;
    double seconds_ = 0;

    std::vector<Rank> ranks_;
    Execute round_;
    std::vector<std::uint32_t> members_;
    Tokens returned_;

    std::size_t syncs_due_;  ///< While the round closes; else zero.
    std::vector<std::uint32_t> forwarding_;
    std::uint64_t batches_ = 0;

    double widths_ps_ = 0;
    std::uint64_t memberships_ = 0;
};

}  // namespace herald::relaxed
