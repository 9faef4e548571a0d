if(NOT RANGEFOLD_PYTHON)
  return()
endif()

execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir COMMAND_ERROR_IS_FATAL ANY
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB core_sources CONFIGURE_DEPENDS core/*.cpp)
# NOMINSIZE: the loop over a batch's boxes is here, and nanobind would optimise it for size.
nanobind_add_module(rangefold_python NOMINSIZE NB_SUPPRESS_WARNINGS ${core_sources})
target_compile_definitions(rangefold_python PRIVATE RANGEFOLD_VERSION="${PROJECT_VERSION}")
target_include_directories(rangefold_python PRIVATE .)
target_link_libraries(rangefold_python PRIVATE rangefold fmt::fmt)
# The module exports its entry point alone, so that its copy of the library binds to nothing else's.
target_link_options(rangefold_python PRIVATE LINKER:--exclude-libs,ALL)
# With a search path of its own, it does not get that of the build, which is for the module that reads Parquet.
set_target_properties(rangefold_python PROPERTIES UNITY_BUILD_BATCH_SIZE 0 INSTALL_RPATH $ORIGIN)
# nanobind's own sources are not ours to merge or to warn about.
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF)
target_compile_options(nanobind-static PRIVATE -w)

set(package ${PROJECT_BINARY_DIR}/python/rangefold)
set_target_properties(rangefold_python PROPERTIES OUTPUT_NAME _core RANGEFOLD_LEAN ON LIBRARY_OUTPUT_DIRECTORY ${package})
if(NOT SKBUILD)
  # With links to the Python files beside the module, PYTHONPATH=build/python runs the checkout.
  file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/rangefold rangefold/*)
  file(MAKE_DIRECTORY ${package})
  foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/rangefold/${entry} ${package}/${entry} SYMBOLIC)
  endforeach()
endif()
