find_package(GTest REQUIRED)
include(quick_compile.cmake)

# rangefold_test(NAME [USES targets...]): the *_test.cpp files of the current folder as the program
# NAME_test, run by CTest. Other .cpp files of the folder are its helpers.
function(rangefold_test name)
  cmake_parse_arguments(TEST "" "" "USES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${name}_test PRIVATE RANGEFOLD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  if(RANGEFOLD_SANITIZE)
    rangefold_compile_quickly(${name}_test O0 test_headers)
    target_compile_definitions(${name}_test PRIVATE RANGEFOLD_SANITIZED)
  else()
    rangefold_compile_quickly(${name}_test O1 test_headers)
  endif()
  target_link_libraries(${name}_test PRIVATE GTest::gtest_main GTest::gmock ${TEST_USES})
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
endfunction()

rangefold_add_folders()
