if(NOT RANGEFOLD_TESTS OR RANGEFOLD_SANITIZE OR CMAKE_CROSSCOMPILING)
  return()
endif()

add_test(NAME lmdb_refusal COMMAND ${PROJECT_SOURCE_DIR}/tests/docs/run_in_scratch.sh
                                   ${CMAKE_CURRENT_SOURCE_DIR}/lmdb_refusal.sh ${CMAKE_COMMAND} ${CMAKE_CXX_COMPILER})
add_test(NAME long_double COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/long_double.sh)
