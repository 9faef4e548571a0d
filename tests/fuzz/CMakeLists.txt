# Each NAME_fuzzer.cpp is a libFuzzer program. docs/contributing.md says how to run them.
if(NOT RANGEFOLD_FUZZ)
  return()
endif()

file(GLOB fuzzers CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source IN LISTS fuzzers)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE rangefold)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()

pkg_check_modules(archive REQUIRED IMPORTED_TARGET libarchive)
target_link_libraries(workbook_fuzzer PRIVATE PkgConfig::archive)
