#pragma once

#include "herald/kernel/sync/scheme.h"
#include "herald/kernel/sync/window_tuner.h"

namespace herald {

/// Returns the scheme of slow message relaxation, as US patent 7,590,519 describes it. Its rounds are wider than the
/// lookahead, and a message that arrives too late is handled at its receiver's clock. The layout must be relaxed, and
/// its slack must be `width_policy.widest` less the lookahead.
///
/// The scheme reports `late_messages`, `late_share`, `mean_extra_delay_ps`, `max_extra_delay_ps`, `slack_ps`,
/// `mean_window_ps` and `mean_ranks_in_round`.
Scheme relaxed_scheme(const WidthPolicy& width_policy);

}  // namespace herald
