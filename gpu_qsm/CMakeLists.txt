find_package(Eigen3 REQUIRED NO_MODULE)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy libhwy-contrib)
pkg_check_modules(zeromq REQUIRED IMPORTED_TARGET libzmq)

herald_layer(herald_qsm)
target_link_libraries(herald_qsm
    PUBLIC herald_kernel
    PRIVATE Eigen3::Eigen fmt::fmt PkgConfig::highway PkgConfig::zeromq ${CMAKE_DL_LIBS})
# The kernels hold vectors in arrays, which those of SVE and RVV do not allow. All files must agree on the instruction
# sets: Highway's dispatch is an inline function that depends on them, and the linker keeps only one copy of it.
target_compile_definitions(herald_qsm PUBLIC
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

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
