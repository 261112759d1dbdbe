#pragma once

#include <string>

/// The unfinished files of this process, so that a sudden end need leave none behind. Any thread may call these.
namespace herald::drafts {

/// Makes a new file with `mode`, and returns its descriptor, or -1 with `errno`.
int create(const std::string& path, unsigned mode);

/// Stops tracking a draft that has been renamed or removed.
void forget(const std::string& path);

/// Removes them all. It is safe in a signal handler. The process must end after it, since the calls above then block.
void remove_all();

}  // namespace herald::drafts
