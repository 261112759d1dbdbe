find_package(Eigen3 REQUIRED NO_MODULE)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy libhwy-contrib)
pkg_check_modules(zeromq REQUIRED IMPORTED_TARGET libzmq)

herald_layer(herald_qsm)
target_link_libraries(herald_qsm
    PUBLIC herald_kernel
    PRIVATE Eigen3::Eigen fmt::fmt PkgConfig::highway PkgConfig::zeromq)
