find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)

herald_layer(herald_partitioner)
target_include_directories(herald_partitioner SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
target_link_libraries(herald_partitioner PRIVATE ${METIS_LIBRARY} Threads::Threads)
if(HERALD_SANITIZE MATCHES thread)
    target_compile_definitions(herald_partitioner PRIVATE HERALD_THREAD_SANITIZER)
endif()
