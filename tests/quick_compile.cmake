# Compiling takes most of the time of the checks, so they optimise only what they spend their time in, and parse the
# standard headers once.

set(standard_headers algorithm atomic chrono cmath filesystem functional map memory mutex optional random span
                     string thread variant vector fmt/format.h)
set(test_headers ${standard_headers} gtest/gtest.h gmock/gmock.h)

# rangefold_compile_quickly(TARGET LEVEL HEADERS): at the optimisation LEVEL, with the list HEADERS precompiled.
function(rangefold_compile_quickly target level headers)
  set(precompiled ${headers}_${level})
  if(NOT TARGET ${precompiled})
    file(CONFIGURE OUTPUT ${precompiled}.cpp CONTENT "")
    add_library(${precompiled} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${precompiled}.cpp)
    list(TRANSFORM ${headers} REPLACE ".+" "<\\0>" OUTPUT_VARIABLE includes)
    target_precompile_headers(${precompiled} PRIVATE ${includes})
    target_link_libraries(${precompiled} PRIVATE fmt::fmt GTest::gmock)
    target_compile_options(${precompiled} PRIVATE -${level})
    set_target_properties(${precompiled} PROPERTIES POSITION_INDEPENDENT_CODE OFF EXPORT_COMPILE_COMMANDS OFF)
  endif()
  # A precompiled header serves only files that are compiled with its flags.
  target_link_libraries(${target} PRIVATE fmt::fmt)
  target_compile_options(${target} PRIVATE -${level})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
  target_precompile_headers(${target} REUSE_FROM ${precompiled})
endfunction()

if(RANGEFOLD_SANITIZE AND NOT RANGEFOLD_FUZZ)
  set(busy "_(storage|kernels|sort|pages|row_tree|range_tree|cells)$")
  get_property(layers GLOBAL PROPERTY RANGEFOLD_LAYERS)
  foreach(target IN LISTS layers ITEMS rangefold_cli rangefold_cli_output)
    if(target MATCHES ${busy} AND NOT RANGEFOLD_SANITIZE STREQUAL "thread")
      rangefold_compile_quickly(${target} O1 standard_headers)
    elseif(TARGET ${target})
      rangefold_compile_quickly(${target} O0 standard_headers)
    endif()
  endforeach()
endif()
