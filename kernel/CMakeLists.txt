herald_layer(herald_kernel)
target_link_libraries(herald_kernel PUBLIC herald_support Threads::Threads)
# GCC would note that the way to pass an aligned event by value changed in its version 4.6.
target_compile_options(herald_kernel PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)

if(HERALD_MPI)
    find_package(MPI COMPONENTS C)
endif()
if(HERALD_MPI AND MPI_C_FOUND)
    target_link_libraries(herald_kernel PRIVATE MPI::MPI_C)
    target_compile_definitions(herald_kernel PRIVATE HERALD_WITH_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
    set(HERALD_MPIEXEC ${MPIEXEC_EXECUTABLE} PARENT_SCOPE)
endif()
