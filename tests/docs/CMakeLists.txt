if(NOT RANGEFOLD_TESTS)
  return()
endif()

# Compiles `source` as a user would, with assertions on, and runs it in an empty folder.
function(rangefold_example name source)
  set(file ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  file(WRITE ${file}.new "${source}")
  file(COPY_FILE ${file}.new ${file} ONLY_IF_DIFFERENT)
  add_executable(${name} ${file})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests
                                           EXPORT_COMPILE_COMMANDS OFF)
  target_compile_options(${name} PRIVATE -O0 -UNDEBUG -Wno-shadow -Wno-unused)
  target_link_libraries(${name} PRIVATE rangefold::rangefold)
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run_in_scratch.sh $<TARGET_FILE:${name}>)
endfunction()

# Tests the cpp blocks of a page. A block with a main() is a program of its own. The others are the statements
# of one more program, in order, and each sees the variables of those before it.
function(rangefold_test_examples name page)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
  file(READ ${page} rest)
  set(programs 0)
  set(includes "#include <cassert>\n#include <iostream>\n#include <rangefold/rangefold.hpp>\n")
  while(rest MATCHES "```cpp\n(.*)")
    set(rest "${CMAKE_MATCH_1}")
    string(FIND "${rest}" "```" length)
    string(SUBSTRING "${rest}" 0 ${length} block)
    if(block MATCHES "int main\\(")
      math(EXPR programs "${programs} + 1")
      rangefold_example(${name}_program_${programs} "${block}")
    else()
      string(REGEX MATCHALL "#include [^\n]*\n" block_includes "${block}")
      string(APPEND includes ${block_includes})
      string(REGEX REPLACE "#include [^\n]*\n" "" block "${block}")
      string(APPEND statements "{\n${block}")
      string(APPEND closers "}")
    endif()
  endwhile()
  if(DEFINED statements)
    rangefold_example(${name}_examples "${includes}\nint main() ${statements}${closers}\n")
  endif()
endfunction()

rangefold_test_examples(cpp_api ${PROJECT_SOURCE_DIR}/docs/cpp-api.md)
if(EXISTS ${PROJECT_SOURCE_DIR}/README.md)
  rangefold_test_examples(readme ${PROJECT_SOURCE_DIR}/README.md)
endif()

# The console blocks. The later pages use the tutorial's files.
find_program(RANGEFOLD_DOCS_PYTHON python3)
if(RANGEFOLD_COMMAND AND RANGEFOLD_DOCS_PYTHON AND NOT CMAKE_CROSSCOMPILING)
  set(check ${RANGEFOLD_DOCS_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/check_console.py $<TARGET_FILE:rangefold_cli>)
  add_test(NAME readme_commands COMMAND ${check} README.md WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  add_test(NAME tutorial COMMAND ${check} tutorial.md commands.md input.md layouts.md operations.md
                                 architecture.md durability.md format.md format-storage.md upgrading.md
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/docs)
  set_tests_properties(readme_commands tutorial PROPERTIES SKIP_RETURN_CODE 77)
endif()
