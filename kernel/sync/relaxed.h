#pragma once

#include "herald/kernel/sync/scheme.h"
#include "herald/kernel/sync/window_tuner.h"

namespace herald {

/// Slow message relaxation, as US patent 7,590,519 describes it: rounds that are wider than the lookahead, in which a
/// message that comes too late takes its receiver's clock. The layout must be relaxed, with `relaxation.widest` less
/// the lookahead as its slack.
///
/// Its figures are `late_messages`, `late_share` of all events, `mean_extra_delay_ps` and `max_extra_delay_ps` of
/// those, `slack_ps`, `mean_window_ps`, and `mean_ranks_in_round`.
Scheme relaxed_scheme(const Relaxation& relaxation);

}  // namespace herald
