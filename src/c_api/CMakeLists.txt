if(NOT RANGEFOLD_C_API)
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
if(RANGEFOLD_SANITIZE)
  # The layers are then not compiled for a shared library.
  add_library(rangefold_c STATIC ${sources})
else()
  add_library(rangefold_c SHARED ${sources})
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  target_link_options(rangefold_c PRIVATE LINKER:--version-script=${exports},-z,defs)
  # The number is that of the ABI, and rises only if a released program would break. The search paths lead to the
  # module that reads Parquet.
  set_target_properties(rangefold_c PROPERTIES OUTPUT_NAME rangefold SOVERSION 1 VERSION 1.${PROJECT_VERSION}
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${exports} RANGEFOLD_LEAN ON
                        BUILD_RPATH $ORIGIN INSTALL_RPATH $ORIGIN/rangefold)
endif()
add_library(rangefold::c ALIAS rangefold_c)
set_target_properties(rangefold_c PROPERTIES EXPORT_NAME c)
target_compile_definitions(rangefold_c PRIVATE RANGEFOLD_VERSION="${PROJECT_VERSION}")
target_include_directories(rangefold_c INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(rangefold_c PRIVATE $<BUILD_INTERFACE:rangefold>)
