# The explorer's server, with its page as string literals.
file(GLOB page_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/page page/*.html page/*.css page/*.js page/*.svg)
set(literals "")
foreach(name IN LISTS page_files)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${name})
  file(READ page/${name} content)
  string(APPEND literals "{\"/${name}\", R\"page_file(${content})page_file\"sv},\n")
endforeach()
file(CONFIGURE OUTPUT page_files.inc CONTENT "@literals@" @ONLY)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
target_sources(rangefold_cli PRIVATE ${sources})
target_include_directories(rangefold_cli PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(rangefold_cli PRIVATE Boost::headers)
# Apart from the rest, so that a change to the page compiles in a moment, and Beast is seldom compiled at all.
set_source_files_properties(http.cpp page.cpp TARGET_DIRECTORY rangefold_cli PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
