if(NOT RANGEFOLD_BENCH)
  return()
endif()

pkg_check_modules(sqlite REQUIRED IMPORTED_TARGET sqlite3)
find_library(spatialindex_library spatialindex REQUIRED)
find_library(sdsl_library sdsl REQUIRED)
# Only CGAL's headers are needed: its CMake package would add compiler flags and GMP.
find_path(cgal_headers CGAL/Range_tree_k.h REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(rangefold-bench ${sources})
target_include_directories(rangefold-bench PRIVATE .)
target_include_directories(rangefold-bench SYSTEM PRIVATE ${cgal_headers})
target_link_libraries(rangefold-bench PRIVATE
  rangefold fmt::fmt Boost::headers Threads::Threads PkgConfig::highway PkgConfig::sqlite
  ${spatialindex_library} ${sdsl_library})
target_compile_definitions(rangefold-bench PRIVATE RANGEFOLD_PYARROW="${RANGEFOLD_PYARROW}")
# Highway includes this file again for each SIMD target.
set_source_files_properties(peers/scan.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# The peers that are compiled here get all that this processor has: without it sdsl counts bits by table.
# rangefold keeps its portable build.
set_source_files_properties(
  peers/boost_rtree.cpp peers/cgal_range_tree.cpp peers/kd_tree.cpp peers/wavelet_tree.cpp suites/grid.cpp
  PROPERTIES COMPILE_OPTIONS -march=native)
# sdsl, CGAL and Boost.Geometry 1.74 were written for older compilers.
set_property(SOURCE peers/cgal_range_tree.cpp peers/wavelet_tree.cpp
             APPEND PROPERTY COMPILE_OPTIONS -Wno-deprecated-declarations)
if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  set_property(SOURCE peers/boost_rtree.cpp APPEND PROPERTY COMPILE_OPTIONS -Wno-enum-constexpr-conversion)
endif()
