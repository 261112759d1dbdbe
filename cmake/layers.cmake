# Makes the current folder's headers visible to `target` and its users as "herald/<folder>/...".
# Each folder has an include root of its own, so a header of a layer that is not linked cannot be found.
function(herald_export_headers target scope)
    get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
    set(root ${PROJECT_BINARY_DIR}/include/${folder})
    file(MAKE_DIRECTORY ${root}/herald)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/herald/${folder} SYMBOLIC)
    target_include_directories(${target} ${scope} ${root})
endfunction()

function(herald_warnings target)
    set(flags -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion)
    if(HERALD_WERROR)
        list(APPEND flags -Werror)
    endif()
    target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
endfunction()

# Declares a library of the .cpp files below the folders that follow, or else below the current one. It leaves out those
# named main.cpp, and those of the CUDA module.
function(herald_layer target)
    set(patterns ${ARGN})
    if(NOT patterns)
        set(patterns ${CMAKE_CURRENT_SOURCE_DIR})
    endif()
    list(TRANSFORM patterns APPEND /*.cpp)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
    list(FILTER sources EXCLUDE REGEX "/main\\.cpp$|/gpu_qsm/cuda/[^/]*$")
    add_library(${target} STATIC ${sources})
    herald_export_headers(${target} PUBLIC)
    herald_warnings(${target})
    herald_group_sources(${target})
    # Only code that reads input should guide the fuzzer. The kernel and the QSM's vector loops read none, and the hooks
    # would slow the tests that share this build.
    if(HERALD_FUZZ AND NOT target STREQUAL "herald_kernel")
        target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
        list(FILTER sources INCLUDE REGEX "_kernels\\.cpp$")
        set_property(SOURCE ${sources} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=fuzzer-no-link)
    endif()
endfunction()
