#pragma once

#include <string>
#include <string_view>

#include <cuda_runtime_api.h>

namespace herald::qsm::gpu {

/// The text and the name of a status.
std::string describe_status(cudaError_t status);

/// Throws an `Error` which says that a library call failed, and why.
[[noreturn]] void throw_failure(std::string_view call, std::string_view reason);
/// The same as a warning on standard error, for calls that clean up, where nothing may be thrown.
void warn_of_failure(std::string_view call, std::string_view reason);

/// Throws an `Error` that names `call`, unless the status is success.
void check(cudaError_t status, std::string_view call);
/// Does as `check` does, but warns instead of throwing.
void check_cleanup(cudaError_t status, std::string_view call);

}  // namespace herald::qsm::gpu
