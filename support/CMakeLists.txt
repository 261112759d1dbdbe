herald_layer(herald_support)
target_link_libraries(herald_support PUBLIC fmt::fmt PRIVATE nlohmann_json::nlohmann_json PkgConfig::xxhash)
