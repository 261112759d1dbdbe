#include "herald/tools/driver/profile.h"

#include <algorithm>
#include <cstdlib>

#ifdef HERALD_WITH_NVTX
#include <nvtx3/nvToolsExt.h>
#endif

namespace herald {

Profile::Profile(Transport& transport, std::uint32_t threads)
    : transport_(transport),
      most_stretches_(std::clamp<std::uint64_t>(4096 / (std::uint64_t{transport.ranks()} * threads), 4, 512)),
      tracks_(threads) {
    // Ranks on one host share a clock. Those on several agree to within the delay of a broadcast.
    transport.gather({});
    Bytes bytes;
    put(bytes, std::chrono::steady_clock::now());
    transport.broadcast(bytes);
    zero_ = transport.on_one_host() ? ByteReader(bytes).take<decltype(zero_)>() : std::chrono::steady_clock::now();
}

void Profile::enter(std::uint32_t thread, Phase phase) {
    Track& track = tracks_[thread];
    if (phase == Phase::events) ++track.window;
    if (!track.is_open && !track.keeps(track.window)) return;

    const std::int64_t now = std::chrono::nanoseconds(std::chrono::steady_clock::now() - zero_).count();
    if (track.is_open) track.spans.back().end_ns = now;
    if (track.window / stretch_windows >= most_stretches_ * track.stride) {
        track.stride *= 2;
        std::erase_if(track.spans, [&](const PhaseSpan& span) { return !track.keeps(span.window); });
    }
    track.is_open = phase != Phase::done && track.keeps(track.window);
    if (track.is_open) track.spans.push_back({now, now, track.window, phase});
}

std::vector<ThreadProfile> Profile::gather() const {
    Bytes own;
    for (const Track& track : tracks_) {
        put(own, track.stride);
        put_list(own, track.spans);
    }
    std::vector<ThreadProfile> threads;
    std::uint32_t rank = 0;
    for (const Bytes& bytes : transport_.gather(own)) {
        ByteReader reader(bytes);
        for (std::uint32_t thread = 0; !reader.done(); ++thread) {
            threads.push_back({rank, thread, reader.take<std::uint64_t>(), {}});
            reader.append_list(threads.back().spans);
        }
        ++rank;
    }
    return threads;
}

PhaseListener with_nvtx_ranges(PhaseListener next) {
#ifdef HERALD_WITH_NVTX
    // NVTX finds its tool through this variable, and does nothing without one.
    if (std::getenv("NVTX_INJECTION64_PATH") != nullptr) {  // NOLINT(concurrency-mt-unsafe): no thread sets any
        return [next = std::move(next)](std::uint32_t thread, Phase phase) {
            if (phase != Phase::start) nvtxRangePop();
            if (phase != Phase::done) nvtxRangePushA(name_of_phase(phase));
            if (next) next(thread, phase);
        };
    }
#endif
    return next;
}

}  // namespace herald
