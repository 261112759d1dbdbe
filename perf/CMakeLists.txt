find_package(benchmark REQUIRED)

# One program, perf_<name>, for each <name>.cpp here.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    add_executable(perf_${name} ${source})
    target_link_libraries(perf_${name} PRIVATE herald_kernel herald_qsm benchmark::benchmark_main)
endforeach()
