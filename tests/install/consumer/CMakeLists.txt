# A user's project. ROUTE says how it gets rangefold.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(ROUTE STREQUAL find_package)
  find_package(rangefold 0.1 REQUIRED)
elseif(ROUTE STREQUAL add_subdirectory)
  add_subdirectory(${RANGEFOLD_FOLDER} ${RANGEFOLD_FOLDER}/build)
else()
  include(FetchContent)
  FetchContent_Declare(rangefold GIT_REPOSITORY ${RANGEFOLD_URL} GIT_TAG main
                       SOURCE_DIR ${RANGEFOLD_FOLDER} BINARY_DIR ${RANGEFOLD_FOLDER}/build)
  FetchContent_MakeAvailable(rangefold)
endif()

foreach(unwanted IN ITEMS rangefold_cli rangefold_python rangefold-bench index_test)
  if(TARGET ${unwanted})
    message(FATAL_ERROR "${unwanted} came with the library")
  endif()
endforeach()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE rangefold::rangefold)
