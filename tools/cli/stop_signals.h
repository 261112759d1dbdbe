#pragma once

#include <stdexcept>

#include "herald/kernel/transport.h"

/// What SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2 and SIGXCPU do to the `herald` command.
namespace herald {

/// For the start of the program. From then on these signals remove the drafts of all `OutputFile`s, and end
/// the process, as `std::quick_exit` does. A lost reader, a closed standard output and a limit on file size become
/// errors of the write.
void catch_signals();

/// Whether one of them has come. It is quick, and any thread may ask.
///
/// The first call is a promise to ask again often: from then on, the first signal only makes this true, and it takes a
/// second one to end the process. Only SIGINT and SIGTERM count towards those two, and not if the same one repeats
/// within 0.1 s, as it was then sent to both the process and its group. The first call also arranges for SIGXCPU to
/// come shortly before a hard limit on CPU time.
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
