# The module takes only headers from the rest of Herald.
set(herald_includes $<TARGET_PROPERTY:herald_qsm,INTERFACE_INCLUDE_DIRECTORIES>)

# All but the launches. The module and the tests link these same objects.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(herald_cuda_host OBJECT ${sources})
set_target_properties(herald_cuda_host PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(herald_cuda_host PUBLIC ${herald_includes})
target_compile_definitions(herald_cuda_host PUBLIC ${cuda_entry})
target_link_libraries(herald_cuda_host PUBLIC herald_cuda_headers fmt::fmt Threads::Threads ${CMAKE_DL_LIBS})
herald_warnings(herald_cuda_host)
herald_group_sources(herald_cuda_host)

if(NOT HERALD_HAS_NVCC)
    return()
endif()

set(launches ${CMAKE_CURRENT_BINARY_DIR}/launch.o)
add_custom_command(
    OUTPUT ${launches}
    COMMAND ${HERALD_NVCC_COMMAND} -I${PROJECT_BINARY_DIR}/include/gpu_qsm -I${PROJECT_BINARY_DIR}/include/kernel
            -I${PROJECT_BINARY_DIR}/include/support -MD -MF ${launches}.d
            -c ${CMAKE_CURRENT_SOURCE_DIR}/launch.cu -o ${launches}
    DEPENDS launch.cu
    DEPFILE ${launches}.d
    COMMENT "Building CUDA kernels"
    VERBATIM)

add_library(herald_cuda MODULE ${launches})
set_target_properties(herald_cuda PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
                                             LINKER_LANGUAGE CXX)
target_link_libraries(herald_cuda PRIVATE herald_cuda_host CUDA::cudart CUDA::cublas)
target_link_options(herald_cuda PRIVATE LINKER:--no-undefined)
if(HERALD_HAS_NCCL)
    target_link_libraries(herald_cuda PRIVATE ${HERALD_NCCL_LIBRARY})
endif()
