# Every test build compiles the targets, and runs them on their seeds and on past findings.
herald_tests(fuzz . herald_tools)

if(HERALD_FUZZ)
    file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    list(FILTER sources EXCLUDE REGEX "_test\\.cpp$")
    add_executable(fuzzer ${sources})
    target_link_libraries(fuzzer PRIVATE -fsanitize=fuzzer herald_test_support herald_tools)
    target_compile_options(fuzzer PRIVATE -O0)
    herald_group_sources(fuzzer)
endif()
