find_package(FastFloat REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
# cctz comes with no description for CMake or pkg-config.
find_library(cctz_LIBRARY cctz REQUIRED)
find_path(cctz_INCLUDE_DIR cctz/time_zone.h REQUIRED)

rangefold_layer(cells USES PkgConfig::utf8proc ${cctz_LIBRARY})
target_include_directories(rangefold_cells SYSTEM PRIVATE ${cctz_INCLUDE_DIR})
target_link_libraries(rangefold_cells PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float>)
