// A library to preload, which stands between a program and the start of its MPI. It prints the layer that the
// environment asks of Open MPI. With OBSERVER_ENDS it then ends the process, and with OBSERVER_WITHOUT_THREADS it says
// that MPI provides no threads.

#include <cstdio>
#include <cstdlib>

#include <dlfcn.h>

// NOLINTBEGIN(concurrency-mt-unsafe,readability-identifier-naming)
extern "C" [[gnu::visibility("default")]] int MPI_Init_thread(int* count, char*** arguments, int required,
                                                              int* provided) {
    const char* layer = std::getenv("OMPI_MCA_pml");
    std::printf("[pml %s]\n", layer != nullptr ? layer : "unset");
    std::fflush(stdout);
    if (std::getenv("OBSERVER_ENDS") != nullptr) std::_Exit(0);
    const auto start = reinterpret_cast<decltype(&MPI_Init_thread)>(dlsym(RTLD_NEXT, "MPI_Init_thread"));
    const int status = start(count, arguments, required, provided);
    if (std::getenv("OBSERVER_WITHOUT_THREADS") != nullptr) *provided = 0;  // MPI_THREAD_SINGLE
    return status;
}
// NOLINTEND(concurrency-mt-unsafe,readability-identifier-naming)
