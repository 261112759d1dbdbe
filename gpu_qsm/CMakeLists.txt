find_package(Eigen3 REQUIRED NO_MODULE)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy libhwy-contrib)
pkg_check_modules(zeromq REQUIRED IMPORTED_TARGET libzmq)

herald_layer(herald_qsm)
target_link_libraries(herald_qsm
    PUBLIC herald_kernel
    PRIVATE Eigen3::Eigen fmt::fmt PkgConfig::highway PkgConfig::zeromq ${CMAKE_DL_LIBS})

# The name of the CUDA module's entry point changes with any header that the module and the program must agree on.
set(interface backend/backend.h backend/choice.h backend/cuda_module.h backend/program.h circuit/sampling.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${interface})
set(hash ${PROJECT_VERSION})
foreach(header ${interface})
    file(READ ${header} text)
    string(MD5 hash "${hash}${text}")
endforeach()
set(cuda_entry HERALD_CUDA_ENTRY=herald_open_cuda_${hash})
target_compile_definitions(herald_qsm PRIVATE ${cuda_entry})

if(HERALD_HAS_CUDA)
    add_subdirectory(cuda)
endif()
