# Looks for what the CUDA module needs. Whatever is missing costs a feature and a message, never the build.
#
# Sets HERALD_HAS_CUDA, and with it the target herald_cuda_headers; HERALD_HAS_NCCL; HERALD_HAS_NVCC, and with it
# HERALD_NVCC_COMMAND. CMake's own CUDA language is not used: before 3.25.2 it knows no C++20, and a compiler that
# fails its checks is a fatal error.

set(HERALD_CUDA_ARCHITECTURES "$ENV{HERALD_CUDA_ARCHITECTURES}" CACHE STRING
    "GPU architectures to build code for, such as 80;90. By default, all from 75 up")

if(NOT HERALD_CUDA)
    return()
endif()

find_package(CUDAToolkit QUIET)
if(NOT CUDAToolkit_FOUND OR NOT CUDAToolkit_NVCC_EXECUTABLE)
    message(NOTICE "No CUDA back end: the CUDA toolkit was not found. Put nvcc on the PATH, or set CUDAToolkit_ROOT.")
    return()
endif()
if(CUDAToolkit_VERSION VERSION_LESS 12.0)
    message(NOTICE "No CUDA back end: it needs CUDA 12.0 or later, and ${CUDAToolkit_VERSION} was found.")
    return()
endif()

find_path(HERALD_THRUST_INCLUDE thrust/for_each.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATH_SUFFIXES cccl)
find_path(HERALD_NVTX_INCLUDE nvtx3/nvToolsExt.h HINTS ${CUDAToolkit_INCLUDE_DIRS})
find_path(HERALD_CUBLAS_INCLUDE cublas_v2.h HINTS ${CUDAToolkit_INCLUDE_DIRS})
if(NOT (TARGET CUDA::cudart AND TARGET CUDA::cublas AND HERALD_CUBLAS_INCLUDE AND HERALD_THRUST_INCLUDE
        AND HERALD_NVTX_INCLUDE))
    message(NOTICE "No CUDA back end: the toolkit lacks the runtime, cuBLAS, Thrust or NVTX.")
    return()
endif()
set(HERALD_HAS_CUDA ON)
add_library(herald_cuda_headers INTERFACE)
target_include_directories(herald_cuda_headers SYSTEM INTERFACE
    ${CUDAToolkit_INCLUDE_DIRS} ${HERALD_CUBLAS_INCLUDE} ${HERALD_THRUST_INCLUDE} ${HERALD_NVTX_INCLUDE})

set(nccl_roots ${NCCL_ROOT} $ENV{NCCL_ROOT} $ENV{NCCL_HOME} ${CUDAToolkit_BIN_DIR}/..)
find_path(HERALD_NCCL_INCLUDE nccl.h HINTS ${nccl_roots} PATH_SUFFIXES include)
find_library(HERALD_NCCL_LIBRARY nccl HINTS ${nccl_roots} PATH_SUFFIXES lib lib64)
if(HERALD_NCCL_INCLUDE AND HERALD_NCCL_LIBRARY)
    # Sending and receiving came with NCCL 2.7.
    file(STRINGS ${HERALD_NCCL_INCLUDE}/nccl.h nccl_send REGEX " ncclSend\\(")
endif()
if(nccl_send)
    set(HERALD_HAS_NCCL ON)
    target_include_directories(herald_cuda_headers SYSTEM INTERFACE ${HERALD_NCCL_INCLUDE})
    target_compile_definitions(herald_cuda_headers INTERFACE HERALD_WITH_NCCL)
else()
    message(NOTICE "The CUDA back end will use one GPU only: NCCL 2.7 or later was not found. Set NCCL_ROOT.")
endif()

# Sanitizers see the back end through the tests' stand-in, and have no use for a module.
if(HERALD_SANITIZE)
    return()
endif()

set(architectures ${HERALD_CUDA_ARCHITECTURES})
if(NOT architectures)
    # Code for one architecture also runs on later ones of the same major version, and PTX on all later ones.
    set(architectures 75 80 90)
    if(CUDAToolkit_VERSION VERSION_GREATER_EQUAL 12.8)
        list(APPEND architectures 100 120)
    endif()
endif()
# As on the host, no multiply is fused with an add, so that both back ends round alike.
set(HERALD_NVCC_COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} -ccbin ${CMAKE_CXX_COMPILER} -std=c++20 -O2 -DNDEBUG
    --expt-relaxed-constexpr --fmad=false -Xcompiler=-fPIC,-U_GLIBCXX_ASSERTIONS)
# The kernels need nothing new, so one PTX serves all architectures, and is compiled in a fraction of the time.
list(SORT architectures COMPARE NATURAL)
list(GET architectures 0 oldest)
list(APPEND HERALD_NVCC_COMMAND -arch=compute_${oldest} -code=compute_${oldest})
list(TRANSFORM architectures PREPEND -code=sm_)
list(APPEND HERALD_NVCC_COMMAND ${architectures})

# Each toolkit refuses host compilers that are newer than itself.
if(NOT HERALD_NVCC_TRIED STREQUAL "${HERALD_NVCC_COMMAND}")
    set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/nvcc_probe.cu)
    file(WRITE ${probe} "#include <span>\n__global__ void probe(std::span<int> items) { items[0] = 1; }\n")
    execute_process(COMMAND ${HERALD_NVCC_COMMAND} -c ${probe} -o ${probe}.o
                    RESULT_VARIABLE failure OUTPUT_VARIABLE output ERROR_VARIABLE output)
    if(failure)
        message(NOTICE "No CUDA back end: nvcc cannot compile a small kernel here.\n${output}")
        return()
    endif()
    set(HERALD_NVCC_TRIED "${HERALD_NVCC_COMMAND}" CACHE INTERNAL "The last command line that worked")
endif()
set(HERALD_HAS_NVCC ON)

# A kernel that spills registers, or uses local memory at all, is a warning like any other.
list(APPEND HERALD_NVCC_COMMAND -Xptxas=--warn-on-spills,--warn-on-local-memory-usage)
if(HERALD_WERROR)
    list(APPEND HERALD_NVCC_COMMAND -Werror=all-warnings -Xptxas=--warning-as-error)
endif()
