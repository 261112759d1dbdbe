find_path(BOOST_MATH_INCLUDE_DIR boost/math/distributions/students_t.hpp REQUIRED)

herald_layer(herald_support)
target_include_directories(herald_support SYSTEM PRIVATE ${BOOST_MATH_INCLUDE_DIR})
target_link_libraries(herald_support PUBLIC fmt::fmt PRIVATE nlohmann_json::nlohmann_json PkgConfig::xxhash)
