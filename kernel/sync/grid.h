#pragma once

#include "herald/kernel/layout.h"

/// Where ranks do not run their steps together, they all start them at multiples of the lookahead. Then two steps
/// either coincide or do not overlap, which is what the global service needs to put their work in order.
namespace herald {

/// The start of the step in which `due` lies.
inline Time step_of(Time due, const Layout& layout) {
    return due == never ? never : Time{due.ps - due.ps % layout.lookahead.ps};
}

/// The step that starting the nodes counts as.
inline Time opening_step(const Layout& layout) { return Time{-layout.lookahead.ps}; }

/// No mail that is sent to another rank in `step` or later is due before this.
inline Time safe_after(Time step, const Layout& layout) { return step == never ? never : step + layout.window; }

}  // namespace herald
