find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# In seconds, for one test.
set(timeout 300)
if(HERALD_SANITIZE)
    set(timeout 900)
endif()

add_library(herald_test_support INTERFACE)
herald_export_headers(herald_test_support INTERFACE)
target_link_libraries(herald_test_support INTERFACE GTest::gtest_main GTest::gmock rapidcheck)
target_compile_definitions(herald_test_support INTERFACE HERALD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_library(herald_test_runs STATIC harness/runs.cpp harness/shell.cpp)
target_link_libraries(herald_test_runs PUBLIC herald_test_support herald_driver nlohmann_json::nlohmann_json)
target_compile_definitions(herald_test_runs PRIVATE HERALD_PROGRAM_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
                                                    HERALD_MPIEXEC="${HERALD_MPIEXEC}")
target_compile_options(herald_test_runs PRIVATE -O0)
herald_group_sources(herald_test_runs)

# The programs that start threads, which is what the thread sanitizer needs to see.
add_custom_target(threaded_tests)

# One test program, test_<name>, from the .cpp files below `folders` but for those below the folder `EXCEPT`:
# herald_tests(name folders libraries... [THREADS] [EXCEPT folder])
function(herald_tests name folders)
    cmake_parse_arguments(PARSE_ARGV 2 with THREADS EXCEPT "")
    list(TRANSFORM folders APPEND /*.cpp)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folders})
    if(with_EXCEPT)
        list(FILTER sources EXCLUDE REGEX "/tests/${with_EXCEPT}/")
    endif()
    add_executable(test_${name} ${sources})
    target_link_libraries(test_${name} PRIVATE herald_test_support ${with_UNPARSED_ARGUMENTS})
    # Test bodies are many and run briefly, so optimising them costs more than it saves.
    target_compile_options(test_${name} PRIVATE -O0)
    herald_group_sources(test_${name})
    set(label plain)
    if(with_THREADS)
        set(label threads)
        target_sources(test_${name} PRIVATE harness/zeromq_races.cpp)
        set_source_files_properties(harness/zeromq_races.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
        add_dependencies(threaded_tests test_${name})
    endif()
    gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES TIMEOUT ${timeout} LABELS ${label})
endfunction()

herald_tests(kernel kernel herald_kernel THREADS)
herald_tests(qsm gpu_qsm herald_qsm THREADS EXCEPT gpu_qsm/cuda)
herald_tests(threads tools/driver herald_test_runs THREADS)
herald_tests(models "support;models;partitioner" herald_test_runs herald_partitioner)
herald_tests(tools tools herald_test_runs herald_tools herald_partitioner EXCEPT tools/driver)
add_dependencies(test_models herald)
add_dependencies(test_tools herald)

add_library(herald_mpi_observer MODULE harness/mpi_observer.cpp)
target_link_libraries(herald_mpi_observer PRIVATE ${CMAKE_DL_LIBS})
target_compile_options(herald_mpi_observer PRIVATE -fno-sanitize=all)
target_link_options(herald_mpi_observer PRIVATE -fno-sanitize=all)
add_dependencies(test_tools herald_mpi_observer)
target_compile_definitions(test_tools PRIVATE HERALD_MPI_OBSERVER="$<TARGET_FILE:herald_mpi_observer>")

add_test(NAME Dev.WaitsForApt COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tools/dev_test.py)
set_tests_properties(Dev.WaitsForApt PROPERTIES TIMEOUT ${timeout} LABELS plain)

add_subdirectory(fuzz)
add_subdirectory(wide_metis)

# These scripts need only Python's standard library.
add_test(NAME Golden.SeededResults COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/golden/check_golden.py $<TARGET_FILE:herald>)
add_test(NAME Golden.ReleasedFiles COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/golden/check_released.py $<TARGET_FILE:herald>)
add_test(NAME CheckIncludes COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tools/check_includes_test.py)
set_tests_properties(Golden.SeededResults Golden.ReleasedFiles CheckIncludes PROPERTIES TIMEOUT ${timeout} LABELS plain)

# Modules that the program must refuse: one without the entry point, and one whose library is not to be found.
set(empty ${CMAKE_CURRENT_BINARY_DIR}/empty.c)
file(CONFIGURE OUTPUT ${empty} CONTENT "int herald_nothing;\n")
add_library(herald_absent SHARED ${empty})
add_library(herald_stranded MODULE ${empty})
target_link_libraries(herald_stranded PRIVATE -Wl,--no-as-needed herald_absent)
set_target_properties(herald_absent herald_stranded PROPERTIES SKIP_BUILD_RPATH ON EXPORT_COMPILE_COMMANDS OFF)
add_dependencies(test_qsm herald_stranded)
target_compile_definitions(test_qsm PRIVATE HERALD_FOREIGN_MODULE="$<TARGET_FILE:herald_absent>"
                                            HERALD_MODULE_WITHOUT_LIBRARY="$<TARGET_FILE:herald_stranded>")
if(TARGET herald_cuda)
    add_dependencies(test_qsm herald_cuda)
    target_compile_definitions(test_qsm PRIVATE HERALD_HAS_MODULE)
endif()

# The loader lists every library that it opens, at the start or later.
add_test(NAME Choice.ASmallRunLoadsNoNvidiaLibrary COMMAND herald run ${PROJECT_SOURCE_DIR}/examples/chain.json --json)
set_tests_properties(Choice.ASmallRunLoadsNoNvidiaLibrary PROPERTIES ENVIRONMENT LD_DEBUG=files LABELS plain
    PASS_REGULAR_EXPRESSION "file=libzmq.*\"digest\"" FAIL_REGULAR_EXPRESSION "libherald_cuda|libcudart|libcublas|libnccl")

# The CUDA back end over a stand-in, which needs NVIDIA's headers but none of its libraries. The stand-in takes one
# call at a time, which would hide races from the thread sanitizer.
if(HERALD_HAS_CUDA AND HERALD_HAS_NCCL AND NOT HERALD_SANITIZE MATCHES thread)
    file(GLOB sources CONFIGURE_DEPENDS gpu_qsm/cuda/stand_in/*.cpp)
    add_library(herald_stand_in OBJECT ${sources})
    target_link_libraries(herald_stand_in PRIVATE herald_test_support herald_cuda_host)
    target_compile_definitions(herald_stand_in PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
    target_compile_options(herald_stand_in PRIVATE -O1)
    herald_group_sources(herald_stand_in)

    file(GLOB sources CONFIGURE_DEPENDS gpu_qsm/cuda/*.cpp)
    target_sources(test_qsm PRIVATE ${sources})
    target_link_libraries(test_qsm PRIVATE herald_stand_in herald_cuda_host)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP tests_gpu_qsm)
endif()

# The manual's commands and snippets, from an installed Herald. They use ranks, and Python cannot load a sanitized module.
if(HERALD_PYTHON AND HERALD_MPIEXEC AND NOT HERALD_SANITIZE)
    foreach(page README.md docs/tutorial.md)
        add_test(NAME Manual.${page} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual/follow.sh ${PROJECT_BINARY_DIR}
                 ${PROJECT_SOURCE_DIR}/${page} ${Python_EXECUTABLE})
        set_tests_properties(Manual.${page} PROPERTIES TIMEOUT 300 LABELS plain)
    endforeach()
endif()
if(HERALD_PYTHON)
    add_test(NAME Schema COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/check_schema.py $<TARGET_FILE:herald>)
    set_tests_properties(Schema PROPERTIES LABELS plain)
endif()
