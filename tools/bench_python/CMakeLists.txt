if(RANGEFOLD_PYTHON)
  add_executable(rangefold-bench-native EXCLUDE_FROM_ALL native.cpp)
  target_link_libraries(rangefold-bench-native PRIVATE rangefold)
endif()
