if(NOT RANGEFOLD_BENCH)
  return()
endif()

# Only CGAL's headers are needed: its CMake package would add compiler flags and GMP.
find_path(RANGEFOLD_CGAL_HEADERS CGAL/Range_tree_k.h REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(rangefold-bench-memory ${sources})
target_include_directories(rangefold-bench-memory PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
target_include_directories(rangefold-bench-memory SYSTEM PRIVATE ${RANGEFOLD_CGAL_HEADERS})
# Clang reports a deprecated call inside libstdc++ 12's stable_sort, which CGAL uses.
set_source_files_properties(counts.cpp PROPERTIES COMPILE_OPTIONS -Wno-deprecated-declarations)
target_link_libraries(rangefold-bench-memory PRIVATE Boost::headers fmt::fmt)
