if(NOT RANGEFOLD_COMMAND)
  return()
endif()

find_package(CLI11 REQUIRED)
find_package(PNG REQUIRED)

# Turns answers into text and pictures. A library, so that tests reach it without running the command.
file(GLOB output_sources CONFIGURE_DEPENDS output/*.cpp heat_map/*.cpp)
add_library(rangefold_cli_output STATIC ${output_sources})
target_include_directories(rangefold_cli_output PUBLIC ${PROJECT_SOURCE_DIR}/tools)
target_link_libraries(rangefold_cli_output PUBLIC rangefold fmt::fmt PRIVATE PNG::PNG)

file(GLOB command_sources CONFIGURE_DEPENDS *.cpp commands/*.cpp flags/*.cpp)
add_executable(rangefold_cli ${command_sources})
set_target_properties(rangefold_cli PROPERTIES OUTPUT_NAME rangefold RANGEFOLD_LEAN ON)
target_compile_definitions(rangefold_cli PRIVATE RANGEFOLD_VERSION="${PROJECT_VERSION}")
target_link_libraries(rangefold_cli PRIVATE rangefold_cli_output CLI11::CLI11 Threads::Threads)
# CLI11 runs once and is slow to optimise. Not -O0: the whole command would get that file's copies of the standard
# library's inline functions.
if(NOT RANGEFOLD_SANITIZE)
  set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O1 SKIP_UNITY_BUILD_INCLUSION ON)
endif()
add_subdirectory(serve)

# Where the module that reads Parquet is: in the build, and when installed or in a wheel.
if(SKBUILD)
  set(python_folder python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
  set(module_folders $ORIGIN/../lib/${python_folder}/site-packages/rangefold $ORIGIN/../lib64/${python_folder}/site-packages/rangefold
                     $ORIGIN/../lib/${python_folder}/dist-packages/rangefold $ORIGIN/../rangefold)
else()
  include(GNUInstallDirs)
  file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/rangefold)
  set(module_folders $ORIGIN/${module_folder})
endif()
set_target_properties(rangefold_cli PROPERTIES BUILD_RPATH "$ORIGIN;${PROJECT_BINARY_DIR}" INSTALL_RPATH "${module_folders}")
