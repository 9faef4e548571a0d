# Nearly all the time goes into compiling some seventy kinds of tree. None of them shares anything between
# threads, so a build for the thread sanitizer leaves them out.
if(RANGEFOLD_SANITIZE STREQUAL "thread")
  return()
endif()

rangefold_test(memory USES Threads::Threads)

# The C++ blocks of the manual, joined into the body of one test.
set(manual ${PROJECT_SOURCE_DIR}/docs/in-memory.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} text)
set(examples "")
while(text MATCHES "```cpp\n([^`]*)```(.*)")
  string(APPEND examples "${CMAKE_MATCH_1}")
  set(text "${CMAKE_MATCH_2}")
endwhile()
file(CONFIGURE OUTPUT in_memory_examples.inc CONTENT "@examples@" @ONLY)
target_include_directories(memory_test PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

if(NOT RANGEFOLD_SANITIZE)
  add_test(NAME memory_misuse
           COMMAND ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER} -DHEADERS=${PROJECT_SOURCE_DIR}/include
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/misuse/expect_short_errors.cmake)
endif()
