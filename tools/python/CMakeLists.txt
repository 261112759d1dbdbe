execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET HINTS ${nanobind_folder})
if(NOT nanobind_FOUND)
    message(FATAL_ERROR "HERALD_PYTHON needs nanobind: install it for ${Python_EXECUTABLE}, or set Python_EXECUTABLE.")
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
nanobind_add_module(herald_python NB_STATIC NB_SUPPRESS_WARNINGS PROTECT_STACK NOMINSIZE NB_DOMAIN herald ${sources})
get_target_property(runtime herald_python LINK_LIBRARIES)
set_target_properties(${runtime} PROPERTIES UNITY_BUILD_BATCH_SIZE 0 EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(herald_python PRIVATE herald_tools)
herald_export_tool_folder(herald_python python)
herald_warnings(herald_python)
herald_group_sources(herald_python)
add_dependencies(herald_python product)

# The build tree's python/ is laid out as `pip install --target` would, so PYTHONPATH can name it.
set(stage ${PROJECT_BINARY_DIR}/python)
set_target_properties(herald_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${stage}/herald)
file(GLOB package CONFIGURE_DEPENDS herald/*.py herald/*.pyi herald/py.typed)
file(MAKE_DIRECTORY ${stage}/herald ${stage}/bin)
foreach(file ${package})
    cmake_path(GET file FILENAME name)
    file(CREATE_LINK ${file} ${stage}/herald/${name} SYMBOLIC)
endforeach()
file(CREATE_LINK ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/herald ${stage}/bin/herald SYMBOLIC)

# The wheel's contents. An installation that does not name the component leaves them out.
set(in_wheel COMPONENT python EXCLUDE_FROM_ALL)
set(scripts bin)
if(SKBUILD)
    set(scripts ${SKBUILD_SCRIPTS_DIR})
endif()
install(TARGETS herald_python LIBRARY DESTINATION herald ${in_wheel})
install(FILES ${package} DESTINATION herald ${in_wheel})
install(TARGETS herald RUNTIME DESTINATION ${scripts} ${in_wheel})
if(TARGET herald_cuda)
    install(TARGETS herald_cuda LIBRARY DESTINATION ${scripts} ${in_wheel})
endif()

if(HERALD_TESTS)
    add_test(NAME Python COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(Python PROPERTIES TIMEOUT 300 LABELS plain
                         ENVIRONMENT_MODIFICATION "PYTHONPATH=set:${stage};PATH=path_list_prepend:${stage}/bin")
endif()
