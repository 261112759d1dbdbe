find_package(CLI11 REQUIRED)
find_package(pugixml REQUIRED)

# Declares the library herald_<folder>, which may use the libraries that follow. Each has an include root that shows its
# own folder alone, so a dependency in the wrong direction does not compile.
function(herald_tool_library folder)
    herald_layer(herald_${folder} ${folder})
    herald_export_tool_folder(herald_${folder} ${folder})
    target_link_libraries(herald_${folder} PUBLIC ${ARGN})
    # None of this runs for each event, and with a sanitizer it takes longer to optimise than to test.
    if(HERALD_SANITIZE)
        target_compile_options(herald_${folder} PRIVATE -O0)
    endif()
endfunction()

function(herald_export_tool_folder target folder)
    set(root ${PROJECT_BINARY_DIR}/include/tools_${folder})
    file(MAKE_DIRECTORY ${root}/herald/tools)
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/tools/${folder} ${root}/herald/tools/${folder} SYMBOLIC)
    set_target_properties(${target} PROPERTIES INCLUDE_DIRECTORIES ${root} INTERFACE_INCLUDE_DIRECTORIES ${root})
endfunction()

herald_tool_library(results herald_support)
herald_tool_library(placement herald_results herald_models herald_partitioner)
herald_tool_library(driver herald_placement)
herald_tool_library(run herald_driver)
herald_tool_library(generate herald_results herald_models)
herald_tool_library(report herald_results herald_models)
herald_tool_library(studies herald_run)
herald_tool_library(bench herald_run herald_generate)
herald_tool_library(cli herald_studies herald_bench herald_report)

target_compile_definitions(herald_results PUBLIC HERALD_VERSION="${PROJECT_VERSION}")
target_link_libraries(herald_generate PRIVATE pugixml::pugixml)
target_link_libraries(herald_studies PRIVATE nlohmann_json::nlohmann_json PkgConfig::xxhash)
target_link_libraries(herald_cli PRIVATE CLI11::CLI11)
include(report/assets.cmake)

# All of the above, for the program, the Python module and the tests.
add_library(herald_tools INTERFACE)
target_link_libraries(herald_tools INTERFACE herald_cli)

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
