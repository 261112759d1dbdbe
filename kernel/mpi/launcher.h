#pragma once

#include <optional>
#include <string>

/// What the environment says about the launcher that started this process. Call these before any thread starts.
namespace herald::launcher {

/// Whether a launcher offers MPI a way to start. That takes longer than most runs do, so otherwise MPI is left alone.
bool offers_mpi();

/// For a process that finds itself the only rank. If its launcher has started several tasks, returns a warning that
/// gives their number and the variable that says so.
std::optional<std::string> unconnected_tasks_warning();

/// Spares ranks on one host the fifth of a second that Open MPI spends looking for fabrics, by choosing `pml=ob1`. It
/// does nothing if a user or a site has chosen or tuned a transport, in any place where Open MPI reads its settings.
void prefer_shared_memory();

}  // namespace herald::launcher
