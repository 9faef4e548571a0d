# A user's project. ROUTE says how it gets rangefold.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(ROUTE STREQUAL find_package)
  find_package(rangefold 0.1 REQUIRED)
elseif(ROUTE STREQUAL add_subdirectory)
  add_subdirectory(${RANGEFOLD_FOLDER} ${RANGEFOLD_FOLDER}/build)
else()
  include(FetchContent)
  # The build folder lies within the sources for ccache's sake, so it must be made again after the clone.
  FetchContent_Declare(rangefold GIT_REPOSITORY ${RANGEFOLD_URL} GIT_TAG main
                       SOURCE_DIR ${RANGEFOLD_FOLDER} BINARY_DIR ${RANGEFOLD_FOLDER}/build
                       PATCH_COMMAND ${CMAKE_COMMAND} -E make_directory build)
  FetchContent_MakeAvailable(rangefold)
endif()

foreach(unwanted IN ITEMS rangefold_c rangefold_cli rangefold_python rangefold-bench index_test)
  if(TARGET ${unwanted})
    message(FATAL_ERROR "${unwanted} came with the library")
  endif()
endforeach()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE rangefold::rangefold)
