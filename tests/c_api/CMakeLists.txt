if(NOT RANGEFOLD_TESTS OR NOT RANGEFOLD_C_API)
  return()
endif()

enable_language(C)
set(in_scratch ${PROJECT_SOURCE_DIR}/tests/docs/run_in_scratch.sh ${CMAKE_CROSSCOMPILING_EMULATOR})

# c_program(NAME SOURCE...): in strict C99.
function(c_program name)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES C_STANDARD 99 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF UNITY_BUILD OFF
                                           RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_compile_options(${name} PRIVATE -O0 -pedantic-errors -Wstrict-prototypes)
  target_link_libraries(${name} PRIVATE rangefold::c)
endfunction()

c_program(c_api_test c_api_test.c streams.c)
target_link_libraries(c_api_test PRIVATE Threads::Threads)
target_compile_definitions(c_api_test PRIVATE _XOPEN_SOURCE=700)
add_test(NAME c_api COMMAND c_api_test)

# The manual's program must print what the manual shows.
set(manual ${PROJECT_SOURCE_DIR}/docs/c-api.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} text)
string(REGEX MATCH "```c\n([^`]*)```[^`]*```console\n([^`]*)```" ignored "${text}")
set(program "${CMAKE_MATCH_1}")
string(REGEX REPLACE "\\$ [^\n]*\n" "" printed "${CMAKE_MATCH_2}")
file(CONFIGURE OUTPUT manual.c CONTENT "@program@" @ONLY)
c_program(c_api_manual ${CMAKE_CURRENT_BINARY_DIR}/manual.c)
set_target_properties(c_api_manual PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
add_test(NAME c_api_manual COMMAND ${in_scratch} $<TARGET_FILE:c_api_manual>)
set_tests_properties(c_api_manual PROPERTIES PASS_REGULAR_EXPRESSION "^${printed}$")
