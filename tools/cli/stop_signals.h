#pragma once

#include <stdexcept>

#include "herald/kernel/transport.h"

/// What SIGINT, SIGTERM and SIGUSR1 do to the `herald` command. The last is for mpirun, which passes it on and kills
/// nobody.
namespace herald {

/// For the start of the program. From then on these signals and SIGHUP remove the drafts of all `OutputFile`s, and end
/// the process, as `std::quick_exit` does. A lost reader, a closed standard output and a limit on file size become
/// errors of the write.
void catch_signals();

/// Whether one of them has come. It is quick, and any thread may ask.
///
/// The first call is a promise to ask again often: from then on, the first signal only makes this true, and it takes a
/// second one to end the process. SIGUSR1 counts as neither, and nor does the same signal within 0.1 s,
/// which was sent to both the process and its group.
bool stop_signalled();

/// Calls `stop_signalled` on all ranks. Rank 0 returns only once all have, so a first signal loses nothing that it
/// writes.
void defer_signals(Transport& transport);

/// Call this at the end of the program. It returns `status`, and makes sure that the process exits with it even if a
/// launcher then signals the ranks that are the last to exit.
int final_status(int status);

/// Ends a command that was stopped and has written what it had: the message is told once, and the status is 1. No rank
/// is aborted, so none may be waiting for the one that throws. Rank 0 must be among those that do.
class Stopped : public std::runtime_error {
  public:
    using std::runtime_error::runtime_error;
};

}  // namespace herald
