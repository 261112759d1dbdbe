find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

add_library(herald_test_support INTERFACE)
herald_export_headers(herald_test_support INTERFACE)
target_link_libraries(herald_test_support INTERFACE GTest::gtest_main GTest::gmock rapidcheck)
target_compile_definitions(herald_test_support INTERFACE HERALD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# One test program, test_<name>, from the .cpp files below `folder`.
function(herald_tests name folder)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    if(NOT sources)
        return()
    endif()
    add_executable(test_${name} ${sources})
    target_link_libraries(test_${name} PRIVATE herald_test_support ${ARGN})
    # Test bodies are many and run briefly, so optimising them costs more than it saves.
    target_compile_options(test_${name} PRIVATE -O0)
    gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)
endfunction()

herald_tests(kernel kernel herald_kernel)
herald_tests(qsm gpu_qsm herald_qsm)
herald_tests(scenario models/scenario herald_models)
herald_tests(partitioner partitioner herald_partitioner)
