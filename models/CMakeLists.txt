find_package(simdjson REQUIRED)

herald_layer(herald_models)
target_link_libraries(herald_models
    PUBLIC herald_kernel herald_qsm
    PRIVATE fmt::fmt simdjson::simdjson PkgConfig::xxhash)
