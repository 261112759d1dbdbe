# The partitioner and its tests once more, for a METIS with 64-bit indices and reals, as many clusters have. The header
# is the installed one with its widths changed, and adapter.cpp passes the calls on to the installed library.
file(READ ${METIS_INCLUDE_DIR}/metis.h header)
string(REGEX REPLACE "(#define +(IDX|REAL)TYPEWIDTH) +32" "\\1 64" header "${header}")
string(REGEX REPLACE "METIS_(SetDefaultOptions|PartGraphRecursive)" "wide_\\1" header "${header}")
file(CONFIGURE OUTPUT include/metis.h CONTENT "${header}
#define METIS_SetDefaultOptions wide_SetDefaultOptions
#define METIS_PartGraphRecursive wide_PartGraphRecursive
" @ONLY)

add_library(herald_metis_adapter OBJECT adapter.cpp)
target_include_directories(herald_metis_adapter SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
target_link_libraries(herald_metis_adapter PUBLIC ${METIS_LIBRARY})

get_target_property(sources herald_partitioner SOURCES)
add_library(herald_wide_partitioner OBJECT ${sources})
target_include_directories(herald_wide_partitioner SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/include)
target_include_directories(herald_wide_partitioner PUBLIC ${PROJECT_BINARY_DIR}/include/partitioner)
target_compile_definitions(herald_wide_partitioner PRIVATE $<TARGET_PROPERTY:herald_partitioner,COMPILE_DEFINITIONS>)
herald_warnings(herald_wide_partitioner)

add_executable(test_wide_metis ../partitioner/partition_test.cpp)
target_link_libraries(test_wide_metis PRIVATE herald_test_support herald_wide_partitioner herald_metis_adapter)
foreach(target herald_wide_partitioner test_wide_metis)
    target_compile_options(${target} PRIVATE -O0)
    set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endforeach()
add_test(NAME Metis.With64BitNumbers COMMAND test_wide_metis)
set_tests_properties(Metis.With64BitNumbers PROPERTIES TIMEOUT ${timeout} LABELS plain)
