# pip installs no system library, so this names all that are missing at once, before the first search for one can fail.

set(missing)
find_package(PkgConfig QUIET)
if(NOT PKG_CONFIG_FOUND)
    list(APPEND missing pkg-config)
endif()
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
    list(APPEND missing python3-dev)
endif()

set(packages libzmq3-dev cppzmq-dev libmetis-dev libcli11-dev libfmt-dev nlohmann-json3-dev libhwy-dev
    libeigen3-dev libxxhash-dev libpugixml-dev libboost-math-dev)
set(headers zmq.h zmq.hpp metis.h CLI/CLI.hpp fmt/core.h nlohmann/json.hpp hwy/highway.h
    eigen3/Eigen/Core xxhash.h pugixml.hpp boost/math/distributions/students_t.hpp)
foreach(package header IN ZIP_LISTS packages headers)
    unset(folder)
    find_path(folder ${header} NO_CACHE)
    if(NOT folder)
        list(APPEND missing ${package})
    endif()
endforeach()
if(NOT HERALD_CHART_JS AND NOT EXISTS /usr/share/javascript/chart.js/chart.min.js)
    list(APPEND missing libjs-chart.js)
endif()

if(missing)
    list(JOIN missing " " missing)
    message(FATAL_ERROR "Herald needs libraries that pip cannot install. On Debian or Ubuntu, run this and try again:\n"
                        "  sudo apt-get install ${missing}\n"
                        "If they are in a place of your own, set CMAKE_PREFIX_PATH to it.")
endif()
