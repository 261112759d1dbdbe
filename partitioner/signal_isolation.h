#pragma once

#include <functional>

// For the length of each call, METIS puts handlers of its own on SIGTERM and SIGABRT, by which it reports its errors.
// A real SIGTERM would be taken for such an error, or would crash any other thread that it reached. Blocking it is not
// enough, since the threads of a host such as Python do not. So METIS runs in a child that has its own table of
// handlers.

namespace herald::partitioner {

/// Runs `work` on a new thread that takes no signal but SIGABRT, and returns or throws as `work` does. The caller's
/// thread goes on taking signals while it waits. If the system refuses a thread, `work` runs on the caller's, and
/// signals wait until it ends.
void run_without_signals(const std::function<void()>& work);

/// Makes a call that may change the handlers of SIGTERM and SIGABRT, and keeps the process's own in force. It may be
/// used only within `run_without_signals`, and by one thread at a time. `call` shares all memory with its caller, and
/// must not throw. Throws `std::runtime_error` if `call` crashes.
///
/// Where the system allows no such child, as under Valgrind, the handlers are only put back after the call.
void call_with_own_handlers(const std::function<void()>& call);

}  // namespace herald::partitioner
