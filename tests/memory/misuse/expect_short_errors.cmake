# Compiles each mistake of mistakes.cpp. Each must give a short error that names what is wrong.

set(most_lines 30)

function(expect_short_error mistake cause)
  execute_process(COMMAND ${COMPILER} -std=c++20 -fsyntax-only -I${HEADERS} -D${mistake}
                          ${CMAKE_CURRENT_LIST_DIR}/mistakes.cpp
                  RESULT_VARIABLE status ERROR_VARIABLE output)
  string(REGEX MATCHALL "\n" lines "${output}")
  list(LENGTH lines line_count)
  if(status EQUAL 0 OR line_count GREATER most_lines OR NOT output MATCHES "${cause}")
    message(SEND_ERROR "${mistake} ended with ${status} and gave ${line_count} lines:\n${output}")
  endif()
endfunction()

expect_short_error(NO_ERASE "structure.erase\\(record\\)")
expect_short_error(ASK_IS_NOT_CONST "structure.ask\\(question\\)")
expect_short_error(RECORD_HAS_NO_ORDER "value < value")
expect_short_error(KEY_OF_ANOTHER_RECORD "KeyFunction")
