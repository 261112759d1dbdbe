# With CMAKE_UNITY_BUILD, many files are compiled as one unit, so their private names must differ. Most of a small
# file's time goes on its headers, and this builds and lints several times faster.
#
# A folder is a unit of its own unless it is listed here, as UNIT=PATTERN. Code that runs for each event stays in small
# units, where the compiler inlines freely. The parts of a router go together, so that its event path can be inlined.
set(herald_units
    "kernel=kernel(/mpi)?"
    "models_repeater=models/repeater(/(applications|links.*|memory|purification|routing|swapping))?"
    "models_qkd=models/qkd(/(hardware|protocols|distill|model))?"
    "models_input=models(/(scenario|plugin|repeater/input|qkd/input))?"
    "models_purification=models/purification.*"
    "models_switch=models/switch.*"
    "qsm_circuits=gpu_qsm/(circuit|compile|selftest)"
    "qsm_engines=gpu_qsm/(dense|engine|local)"
    "qsm_network=gpu_qsm/(global|server|wire)"
    "tools_generate=tools/generate.*"
    "tools_studies=tools/studies/.*"
    "tools_benches=tools/bench/.*"
    "tests_input=tests/(support.*|partitioner|models/(routes|scenario))"
    "tests_families=tests/models/(plugin|purification|qkd|switch|synthetic)"
    "tests_commands=tests/tools/(cli.*|report|results)"
    "tests_studies=tests/tools/(bench.*|generate|placement|studies.*)")

function(herald_group_sources target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    # Highway includes its kernels once for each instruction set, so they must stay alone.
    list(FILTER sources EXCLUDE REGEX "_kernels\\.cpp$")
    foreach(source ${sources})
        cmake_path(ABSOLUTE_PATH source)
        cmake_path(GET source PARENT_PATH folder)
        cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
        string(MAKE_C_IDENTIFIER ${folder} group)
        foreach(unit ${herald_units})
            string(REGEX MATCH "^([^=]*)=(.*)" unit "${unit}")
            set(name ${CMAKE_MATCH_1})
            if(folder MATCHES "^(${CMAKE_MATCH_2})$")
                set(group ${name})
                break()
            endif()
        endforeach()
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endforeach()
endfunction()
