find_package(CLI11 REQUIRED)
find_package(pugixml REQUIRED)

# What a run needs, without the commands.
herald_layer(herald_driver driver placement results)
target_link_libraries(herald_driver PUBLIC herald_models PRIVATE herald_partitioner nlohmann_json::nlohmann_json)
target_compile_definitions(herald_driver PUBLIC HERALD_VERSION="${PROJECT_VERSION}")

herald_layer(herald_tools bench cli generate report studies)
target_link_libraries(herald_tools PUBLIC herald_driver
                      PRIVATE herald_partitioner CLI11::CLI11 nlohmann_json::nlohmann_json pugixml::pugixml)
include(report/assets.cmake)

# None of this runs for each event, and with a sanitizer it takes longer to optimise than to test.
if(HERALD_SANITIZE)
    target_compile_options(herald_driver PRIVATE -O0)
    target_compile_options(herald_tools PRIVATE -O0)
endif()

add_executable(herald cli/main.cpp)
target_link_libraries(herald PRIVATE herald_tools)
herald_warnings(herald)

# NVTX is headers alone, and loads a profiler's library only when one has started the process.
find_path(HERALD_NVTX_DIR nvtx3/nvToolsExt.h HINTS ${CUDAToolkit_ROOT} ENV CUDA_HOME ENV CUDA_PATH /usr/local/cuda
          PATH_SUFFIXES include)
if(HERALD_NVTX_DIR)
    target_include_directories(herald_driver SYSTEM PRIVATE ${HERALD_NVTX_DIR})
    target_compile_definitions(herald_driver PRIVATE HERALD_WITH_NVTX)
    target_link_libraries(herald_driver PRIVATE ${CMAKE_DL_LIBS})
endif()
