find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

herald_layer(herald_tools)
target_link_libraries(herald_tools PUBLIC herald_models PRIVATE herald_partitioner nlohmann_json::nlohmann_json)
target_compile_definitions(herald_tools PUBLIC HERALD_VERSION="${PROJECT_VERSION}")

add_executable(herald cli/main.cpp)
target_link_libraries(herald PRIVATE herald_tools CLI11::CLI11)
herald_warnings(herald)
