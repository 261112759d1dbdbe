#pragma once

#include <map>

#include "herald/kernel/sync/relaxed.h"
#include "herald/kernel/sync/relaxed_messages.h"
#include "herald/kernel/sync/scheme_transport.h"
#include "herald/kernel/sync/tokens.h"

namespace herald::relaxed {

/// Starts and ends the rounds of a relaxed run. Round 0 is the starting of the nodes, and is closing from the outset.
class Coordinator {
  public:
    /// `serve` must have the global service do a batch. Its second argument says whether rank 0 has work in that batch.
    Coordinator(const WorkerPool& pool, SchemeTransport& messages, const RunMonitor& monitor,
                const WidthPolicy& width_policy, std::function<void(const Serve&, bool)> serve);

    /// Each handles one message from the rank `from`, and may end the round and start the next.
    void take(std::uint32_t from, const Join& join, ByteReader& body);
    void take(std::uint32_t from, const Sync& sync, ByteReader& body);
    void take(std::uint32_t from, const Forwarded& forwarded, ByteReader& body);

    /// Returns the figures that `relaxed_scheme` lists.
    [[nodiscard]] SchemeReport report() const;

  private:
    struct Rank {
        Sync last;
        Time events_due = never;                        ///< Of scheduled events that it does not expect yet.
        std::map<std::uint64_t, std::uint64_t> counts;  ///< The messages with those events, by sender.
        std::uint64_t round = 0;                        ///< The last that it took part in.
    };

    void start_round();
    void add_to_round(std::uint32_t rank);
    void close_round();
    void after_answer();
    [[nodiscard]] Sync totals() const;

    const Layout& layout_;
    SchemeTransport& messages_;
    const RunMonitor& monitor_;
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
