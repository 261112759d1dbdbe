#pragma once

#include "herald/kernel/layout.h"

/// Where ranks do not run their steps together, they all start them at multiples of the lookahead. Then two steps
/// either coincide or do not overlap, which is what the global service needs to put their work in order.
namespace herald {

/// Returns the start of the step in which `due` lies, or `never` for `never`.
inline Time step_of(Time due, const Layout& layout) {
    return due == never ? never : Time{due.ps - due.ps % layout.lookahead.ps};
}

/// Returns the step before time 0, in which the nodes count as being started.
inline Time opening_step(const Layout& layout) { return Time{-layout.lookahead.ps}; }

/// Returns the earliest time at which a message to another rank can be due, if it is sent in `step` or later.
inline Time safe_after(Time step, const Layout& layout) { return step == never ? never : step + layout.window; }

}  // namespace herald
