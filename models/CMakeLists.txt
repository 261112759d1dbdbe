find_package(Eigen3 REQUIRED NO_MODULE)

herald_layer(herald_models)
target_include_directories(herald_models PUBLIC plugin/include)
target_link_libraries(herald_models
    PUBLIC herald_kernel herald_qsm
    PRIVATE Eigen3::Eigen PkgConfig::xxhash ${CMAKE_DL_LIBS})
